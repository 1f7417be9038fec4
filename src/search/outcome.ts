import { FASTEST, type Goal, lossesOf, meets, metricOf } from "../problem/goal.js";
import type { Penalty } from "../problem/goal-options.js";
import { type Result, runningMs } from "../problem/result.js";
import type { Outcome, SearchContext } from "./strategy.js";

/** Below any cost that a positive metric gives, and so above its reciprocal. */
const TINY = 1e-100;
/** What the linear penalty starts from: past any cost that keeps the limits, short of a failure. */
const VAST = 1e200;

/** What a strategy should be told that it is looking for. A stated penalty folds the limits into the cost. */
export function aimsOf({ objectives, limits }: Goal, penalty: Penalty | undefined): SearchContext["aims"] {
  const limited = Object.keys(limits).length > 0 && penalty === undefined;
  return objectives.length > 1 || limited ? { objectives: objectives.length, limited } : undefined;
}

/** What a strategy is told of a result. */
export function outcomeOf(result: Result, goal: Goal = FASTEST, penalty?: Penalty): Outcome {
  const { timeMs, samplesMs, counters, grid, compileMs = 0 } = result;
  const known = { counters, grid, costMs: compileMs + runningMs(result) };
  const excess = excessOf(result, goal);
  const costs = lossesOf(result, goal).map((loss, index) => costOf(loss, goal.objectives[index]!.maximise));
  if (timeMs === null || [excess, ...costs].some(Number.isNaN)) return { ...known, timeMs: null, samplesMs };

  const penalised = meets(result, goal) ? costs : costs.map((cost) => penalise(cost, excess, penalty ?? "decay"));
  const [first] = penalised as [number | null];
  const outcome = {
    ...known,
    ...(penalised !== costs && { misses: true }),
    timeMs: first,
    samplesMs: first === timeMs ? samplesMs : undefined,
  };
  if (first === null || !aimsOf(goal, penalty)) return outcome;
  return { ...outcome, costs: penalty ? (penalised as number[]) : costs, excess: penalty ? 0 : excess };
}

/** Strategies take ratios and logarithms, so a cost is positive whatever the metric. */
function costOf(loss: number, maximise: boolean): number {
  const positive = (value: number): number => (value > 0 ? value : TINY / (1 - value));
  return maximise ? 1 / positive(-loss) : positive(loss);
}

/** In powers of ten, how far past its worst limit a result is. It is 0 or less for one that keeps them all. */
function excessOf(result: Result, { limits }: Goal): number {
  const past = (large: number, small: number): number => {
    const ratio = large > 0 && small > 0 ? large / small : 0;
    return ratio ? Math.log10(ratio) : Math.sign(large - small) * (1 + Math.log10(1 + Math.abs(large - small)));
  };
  const each = Object.entries(limits).flatMap(([name, { min, max }]) => [
    ...(max === undefined ? [] : [past(metricOf(result, name), max)]),
    ...(min === undefined ? [] : [past(min, metricOf(result, name))]),
  ]);
  return each.length > 0 ? Math.max(...each) : 0;
}

/** The three of Heldens and van Werkhoven, "Accuracy-aware mixed-precision GPU auto-tuning", for a cost. */
function penalise(cost: number, excess: number, penalty: Penalty): number | null {
  return penalty === "hard" ? null : penalty === "linear" ? VAST * (1 + excess) : cost * Math.exp(excess);
}
