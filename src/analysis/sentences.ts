// An analysis in words, for the terminal and the report alike.
import { counted, formatCount, formatShare, formatSpread, formatValue } from "../problem/figures.js";
import { describeConfiguration } from "../space/parameter.js";
import type { SpaceAnalysis } from "./analysis.js";
import type { Coverage } from "./coverage.js";
import { GOOD_SCORE } from "./distribution.js";
import type { Importance } from "./importance.js";
import type { Compromise } from "./portability.js";
import type { RandomSearch } from "./random-search.js";
import type { Repayment } from "./repayment.js";
import type { Standing } from "./strategies.js";

function describeCoverage({ complete, inferred, recorded, size, cartesian }: Coverage): string {
  const tried = `${formatCount(recorded)} of ${counted(cartesian, "combination")} of values`;
  if (inferred && recorded >= cartesian)
    return `The space appears complete: it has all ${counted(cartesian, "combination")} of its values.`;
  if (inferred && complete)
    return `The space appears complete: it has ${tried}, and constraints would explain the gaps.`;
  if (inferred) return `The space appears partial: it has ${tried}, and the gaps do not look like constraints.`;
  if (complete) return `The space is complete: it has ${counted(recorded, "configuration")}, and all were tried.`;
  return `The space is partial: it has ${size === null ? tried : `${formatCount(recorded)} of ${counted(size, "configuration")}`}.`;
}

/** Why there is no winner. */
export function describeLack({ coverage: { recorded }, failures }: SpaceAnalysis): string {
  if (recorded === 0) return "Nothing has been measured.";
  return failures.count < recorded ? "No configuration keeps the limits." : "No configuration worked.";
}

/** The gain as a figure, and what it is over. */
export function gainOf({ distribution, measure, coverage }: SpaceAnalysis): [figure: string, comparison: string] {
  const { best, bestOverMedian, median } = distribution!;
  const typical = `${coverage.complete ? "the median configuration" : "the median of those tried"} (${formatValue(measure.name, median)})`;
  return bestOverMedian === null
    ? [formatValue(measure.name, Math.abs(median - best)), `better than ${typical}`]
    : [`${bestOverMedian.toFixed(2)}×`, `as ${measure.name === "time" ? "fast" : "good"} as ${typical}`];
}

export function describeGain(space: SpaceAnalysis): string {
  const { name } = space.measure;
  return `Its ${name} is ${formatValue(name, space.distribution!.best)}, ${gainOf(space).join(" ").replace("×", " times")}.`;
}

/** `describeCertainty` in a few words. */
export function verdictOf({ certainty, coverage }: SpaceAnalysis): string {
  const { rivals, earlier } = certainty!;
  if (rivals) return `Tied with ${counted(rivals, "other")}`;
  if (!coverage.complete) return "Best of those tried";
  if (earlier > 0) return "Best of the finalists";
  return rivals === null ? "Best on record" : "Clear winner";
}

/** How sure the winner's time is, its lead, and that nothing better is left. */
export function describeCertainty({ best, certainty, coverage }: SpaceAnalysis): string[] {
  const { launches, spread, confirmed } = best!;
  const { rivals, earlier, lead, foundAt } = certainty!;
  const timing =
    launches > 1
      ? `Its time varied by ${formatSpread(spread)} over ${counted(launches, "launch")}.`
      : "It has one time on record, so its noise is unknown.";
  const venue = confirmed ? "It won a closing comparison of the leaders" : "The leaders were not compared again";
  const margin = lead === null || lead < 1 ? "" : ` The next is ${formatShare(lead - 1)} behind.`;
  const standing =
    rivals === null
      ? `${venue}.${margin}`
      : rivals > 0
        ? `${venue}, ${confirmed ? "but" : "and"} ${counted(rivals, "other")} cannot be told from it.`
        : `${venue}, ${confirmed ? "and none of them" : "but no other"} is within its noise.${margin}`;
  const hope = ` A better one may exist: this was found at evaluation ${formatCount(foundAt)}.`;
  const drift = ` ${counted(earlier, "other")} had a better time earlier in the run, so the machine's speed varied.`;
  return [timing, standing + (earlier > 0 ? drift : ""), describeCoverage(coverage) + (coverage.complete ? "" : hope)];
}

export function describeDistribution({ distribution, measure }: SpaceAnalysis): string {
  const { count, good, quartiles, worst } = distribution!;
  const [better, worse, last] = [...quartiles, worst].map((value) => formatValue(measure.name, value));
  return `${formatCount(good)} of ${formatCount(count)} (${formatShare(good / count)}) score ${GOOD_SCORE} or more. Half lie between ${better} and ${worse}, and the worst has ${last}.`;
}

export function describeModel({ r2, r2OfLog, heldOut }: Importance): string {
  return `Importance is how far a model's R² falls when a parameter is shuffled. On ${counted(heldOut, "held-out result")} its R² is ${r2.toFixed(3)}, and ${r2OfLog.toFixed(3)} for logarithms.`;
}

export function describeReduction({ reduced }: Importance): string {
  if (!reduced) return "The model explains too little to suggest a smaller space.";
  const fixed = describeConfiguration(reduced.fixed);
  if (fixed === "") return "Every parameter matters, so keep them all.";
  return `To search less, tune only ${reduced.kept.join(", ")}, and fix ${fixed}. That leaves ${counted(reduced.cartesian, "combination")}, of which ${formatCount(reduced.recorded)} are recorded.`;
}

export function describeMinima({ localMinima: { hamming, adjacent }, centrality }: SpaceAnalysis): string {
  const near = (neighbours: "hamming" | "adjacent"): string => centrality![neighbours].proportions[5]!.toFixed(2);
  return `Local minima: ${formatCount(hamming)} where a step may take any value (Hamming), and ${formatCount(adjacent)} where it takes an adjacent one. Those within 5% of the best have ${near("hamming")} and ${near("adjacent")} of the centrality.`;
}

export function describeRandomSearch({ needs }: RandomSearch): string {
  const steps = needs.map(({ score, evaluations }) => `${formatCount(evaluations)} for ${score}`);
  return `Evaluations that random search typically needs for a score: ${steps.join(", ")}.`;
}

export function describeRepayment({ steps, calls, callsWithCompiling }: Repayment): string {
  const compiling =
    callsWithCompiling === null ? "" : `, or ${formatCount(callsWithCompiling)} if it waits for the compiler`;
  return `Inside an application, random search takes ${counted(steps, "step")} and repays them after ${counted(calls, "call")}${compiling}.`;
}

export function describeCompromise({ configuration, scores }: Compromise): string {
  return `Best across all: ${describeConfiguration(configuration)}, which scores ${scores.map((score) => score.toFixed(3)).join(", ")}.`;
}

export function describeStandings(runs: number): string {
  return `Each score is the mean of ${formatCount(runs)} replayed searches, with its 95% confidence interval. A win is by a t-test at 0.05. The last column is the chance that one search ends better than a random one, with ties as half.`;
}

export const STANDING_COLUMNS: readonly string[] = [
  "budget",
  "strategy",
  "score",
  "interval",
  "wins against",
  "beats random",
];

export function cellsOfStanding({ budget, strategy, mean, low, high, beats, beatsRandom }: Standing): string[] {
  const interval = `${low.toFixed(3)} to ${high.toFixed(3)}`;
  return [formatCount(budget), strategy, mean.toFixed(3), interval, beats.join(", "), formatShare(beatsRandom)];
}

export const PORTABILITY_LEGEND: string = "Each row's best configuration, scored against each column's own best.";

export function formatPortability(score: number | null, { goal }: SpaceAnalysis): string {
  if (score === null) return "not tried";
  return score > 0 ? score.toFixed(3) : Object.keys(goal.limits).length > 0 ? "cannot win" : "fails";
}

/** The failures of a value, as "9 of 10 (90%)". */
export function formatFailing(failed: number, tried: number): string {
  return `${formatCount(failed)} of ${formatCount(tried)} (${formatShare(failed / tried)})`;
}
