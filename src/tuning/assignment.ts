import type { Problem } from "../problem/problem.js";
import { requireRelated } from "../search/priors.js";
import { aimed } from "./aimed.js";
import { rewrittenFor } from "./dialect.js";
import { type Settings, settingsOf, type TuneOptions } from "./options.js";

/** A problem as one back end is to tune it. */
export interface Assignment {
  readonly problem: Problem;
  readonly settings: Settings;
}

/** Checks the options, and needs no device yet. */
export async function assignmentOf(
  given: Problem,
  device: string | undefined,
  options: TuneOptions,
): Promise<Assignment> {
  const { problem: whole, goal } = aimed(given, options);
  const settings = settingsOf(options, given.run, goal);
  const problem = await rewrittenFor(device, whole);
  for (const [index, prior] of settings.priors.entries()) requireRelated(`${index + 1}`, prior, [problem]);
  return { problem, settings };
}
