import { ANALYSIS_KEYS } from "../analysis/analyze.js";
import { InputError } from "../errors/input-error.js";
import { requireKnownKeys } from "../errors/known-keys.js";
import { pathOf } from "../files/read.js";
import { requireWritable, writeWhole } from "../files/write.js";
import type { Recording } from "../problem/recording.js";
import { documentOf } from "./document.js";
import { type ReportOptions, viewOf } from "./view-of.js";

/**
 * A page that shows some results and their analysis, and needs no other file and no network.
 *
 * @example
 * const html = reportHtml(await tune(problem), { inspections: [await inspect(problem)] });
 */
export function reportHtml(recordings: Recording | readonly Recording[], options: ReportOptions = {}): string {
  requireKnownKeys("a report's options", options, [...ANALYSIS_KEYS, "inspections"]);
  const { inspections = [] } = options;
  if (!Array.isArray(inspections) || !inspections.every((inspection) => inspection?.modelled)) {
    throw new InputError("inspections must be a list of what inspect gives, such as [await inspect(problem)].");
  }
  return documentOf(viewOf([recordings].flat(), options));
}

/**
 * Writes `reportHtml`, whole or not at all.
 *
 * @example
 * writeReport("report.html", [readResults("a100.json"), readResults("mi250x.json")]);
 */
export function writeReport(
  path: string | URL,
  recordings: Recording | readonly Recording[],
  options: ReportOptions = {},
): void {
  requireWritable(pathOf(path));
  writeWhole(pathOf(path), reportHtml(recordings, options));
}
