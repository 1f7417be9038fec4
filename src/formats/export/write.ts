import { extname, parse } from "node:path";
import { InputError, within } from "../../errors/input-error.js";
import { requireKnownKeys } from "../../errors/known-keys.js";
import { pathOf } from "../../files/read.js";
import { writeWhole } from "../../files/write.js";
import type { ChoiceTable } from "../../problem/choices.js";
import { formatHeader } from "./c/header.js";
import { formatJson } from "./json.js";
import { formatModule } from "./module.js";
import { type Source, tableOf } from "./table.js";

export type ExportFormat = "c" | "ts" | "js" | "json";

export interface ExportOptions {
  /** Default: by the file's ending. */
  readonly format?: ExportFormat | undefined;
  /** What a header's identifiers begin with. Default: the file's name without its ending. */
  readonly name?: string | undefined;
}

/** What was written, and sentences for the user about what was left out. */
export interface Exported {
  readonly format: ExportFormat;
  readonly table: ChoiceTable;
  readonly warnings: readonly string[];
}

const ENDINGS: Readonly<Record<ExportFormat, readonly string[]>> = {
  c: [".h", ".hpp", ".cuh"],
  ts: [".ts", ".mts"],
  js: [".js", ".mjs"],
  json: [".json"],
};
const FORMATS = Object.keys(ENDINGS) as ExportFormat[];

/**
 * Writes the best configuration for each device and size, whole or not at all, as a C header, a module or JSON.
 *
 * @example
 * exportChoices("blur.h", ["a100.json", "mi250.json"].flatMap(readRecordings));
 */
export function exportChoices(
  path: string | URL,
  recordings: readonly Source[],
  options: ExportOptions = {},
): Exported {
  requireKnownKeys("the export's options", options, ["format", "name"]);
  if (!Array.isArray(recordings)) throw new InputError("give a list of recordings, even if there is only one.");
  const file = pathOf(path);
  const format = formatOf(file, options.format);
  const warnings: string[] = [];
  const table = tableOf(nameOf(file, options.name), recordings, (warning) => void warnings.push(warning));
  const text = within(`cannot write ${file} as ${format}`, () => textOf(table, format, recordings));
  writeWhole(file, text);
  return { format, table, warnings };
}

function formatOf(file: string, given: ExportFormat | undefined): ExportFormat {
  const byEnding = FORMATS.find((format) => ENDINGS[format].includes(extname(file).toLowerCase()));
  const format = given ?? byEnding;
  if (format === undefined) {
    const endings = Object.values(ENDINGS).flat().join(", ");
    throw new InputError(`cannot tell a format from the name ${file}. End it in one of ${endings}, or give --to.`);
  }
  if (!FORMATS.includes(format)) {
    throw new InputError(`there is no export format ${JSON.stringify(format)}. The formats are ${FORMATS.join(", ")}.`);
  }
  return format === "ts" && byEnding === "js" ? "js" : format;
}

function nameOf(file: string, given: string | undefined): string {
  const isName = (name: string): boolean => /^[A-Za-z]\w*$/.test(name);
  if (given === undefined) {
    const stem = parse(file).name.replace(/\W+/g, "_");
    return isName(stem) ? stem : `tuned_${stem}`;
  }
  if (isName(given)) return given;
  throw new InputError(`the name ${JSON.stringify(given)} must be a letter and then letters, digits or underscores.`);
}

function textOf(table: ChoiceTable, format: ExportFormat, recordings: readonly Source[]): string {
  if (format === "json") return formatJson(table);
  if (format !== "c") return formatModule(table, format === "ts");
  const floats = recordings.flatMap(({ parameters }) => parameters.filter(({ float }) => float));
  return formatHeader(table, new Set(floats.map(({ name }) => name)));
}
