import { EMULATED } from "../devices/device.js";
import { counted, formatValue } from "../problem/figures.js";
import { describeLimits } from "../problem/missed-limits.js";
import type { Analysis, SpaceAnalysis } from "./analysis.js";
import { hasOwnLists } from "./coverage.js";
import { MAX_AXES, MIN_RESULTS } from "./importance.js";
import type { Landscape } from "./landscape.js";
import { telltalesOf } from "./portability.js";

const PARTIAL =
  "The data is partial. The distribution, importance, local minima, centrality, random search, repayment and replays need a complete space: here they describe only what was tried, which a search tilts towards the good.";

const UNLISTED = "This format lists only the values that were tried, so a run that was cut short can look complete.";

export function notesOnSpace(space: Omit<SpaceAnalysis, "notes">, { axes, order, recording }: Landscape): string[] {
  const { coverage, best, goal, measure, importance } = space;
  const unmodelled =
    order.length < MIN_RESULTS
      ? `Importance needs ${MIN_RESULTS} working results.`
      : axes.length > MAX_AXES
        ? `Importance is for at most ${counted(MAX_AXES, "parameter")}.`
        : "Importance needs results that differ.";
  const unvaried = recording.parameters
    .filter(({ name, values }) => values.length > 1 && !axes.some((axis) => axis.name === name))
    .map(({ name }) => name);
  return [
    recording.device?.startsWith(EMULATED) &&
      "These times are from an emulation on the CPU, and say nothing of any GPU.",
    describeLimits({ ...recording, goal }) || undefined,
    best && !coverage.complete && PARTIAL,
    best && coverage.complete && coverage.inferred && !hasOwnLists(recording) && UNLISTED,
    importance && unvaried.length > 0 && `Importance leaves out what never varied: ${unvaried.join(", ")}.`,
    measure.offset > 0 &&
      `Scores are ratios of ${measure.name} plus ${formatValue(measure.name, measure.offset)}, since it is not always positive.`,
    best && !importance && unmodelled,
  ].filter((note) => typeof note === "string");
}

export function notesOnAll(
  { spaces, compromise }: Omit<Analysis, "notes">,
  landscapes: readonly Landscape[],
): string[] {
  if (spaces.length < 2) return [];
  const lack = telltalesOf(landscapes)
    ? "No configuration is known to work in all of them."
    : "They do not all have the same parameters, so no configuration serves all.";
  const isPartial = spaces.some(({ coverage }) => !coverage.complete);
  return [
    !compromise && lack,
    isPartial && "Some of the data is partial, so a score is against the best that was found there, not the optimum.",
  ].filter((note) => typeof note === "string");
}
