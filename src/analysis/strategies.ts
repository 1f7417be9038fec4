import { InputError } from "../errors/input-error.js";
import { mean } from "../problem/statistics.js";
import { strategyNamed } from "../search/strategies.js";
import type { StrategyFactory } from "../search/strategy.js";
import { replay } from "../tuning/replay.js";
import { requireCount } from "../tuning/search-options.js";
import { type Aim, type Landscape, scoreOf } from "./landscape.js";
import { costOf } from "./measure.js";
import { chanceToMiss } from "./random-search.js";
import { marginOf, tTest } from "./t-test.js";

export interface ComparisonOptions {
  /** Strategies to compare by replay: their names, or an object from labels to names or factories. */
  readonly strategies?: readonly string[] | Readonly<Record<string, string | StrategyFactory>> | undefined;
  /** Counts of evaluations, each with searches of its own. Default [10, 25, 50, 100, 200]. */
  readonly budgets?: readonly number[] | undefined;
  /** Searches for each strategy and budget. Default 20. */
  readonly runs?: number | undefined;
  /** Of the searches, and of the model behind importance. Default 0. */
  readonly seed?: number | undefined;
}

/** How a strategy does with one budget. */
export interface Standing {
  readonly strategy: string;
  readonly budget: number;
  /** Of each search. */
  readonly scores: readonly number[];
  readonly mean: number;
  /** The mean's 95% confidence interval. */
  readonly low: number;
  readonly high: number;
  /** The strategies whose mean it is above, by a t-test at 0.05. */
  readonly beats: readonly string[];
  /** The chance that a search ends better than a random one of the same budget. A tie counts as half. */
  readonly beatsRandom: number;
}

export interface Contest {
  readonly entrants: readonly (readonly [label: string, strategy: string | StrategyFactory])[];
  readonly budgets: readonly number[];
  readonly runs: number;
  readonly seed: number;
}

const SIGNIFICANCE = 0.05;

/** The options, checked and with their defaults. */
export function contestOf(options: ComparisonOptions): Contest {
  const { strategies = [], budgets = [10, 25, 50, 100, 200], runs = 20, seed = 0 } = options;
  if (typeof strategies !== "object") throw new InputError('strategies must be a list, such as ["auto", "random"].');
  if (!Array.isArray(budgets) || budgets.length === 0)
    throw new InputError("budgets must be a list, such as [25, 50].");
  const entrants = Array.isArray(strategies)
    ? [...new Set<string>(strategies)].map((name) => [name, name] as const)
    : Object.entries(strategies);
  for (const [, strategy] of entrants) if (typeof strategy === "string") strategyNamed(strategy);
  for (const budget of budgets) requireCount("a budget", budget);
  requireCount("runs", runs);
  if (runs < 2) throw new InputError("runs must be at least 2, for a t-test.");
  return { entrants, budgets, runs, seed };
}

/** Budget by budget. Each has searches of its own, since many strategies plan by it. */
export function standingsOf(landscape: Landscape, { entrants, budgets, runs, seed }: Contest, aim: Aim): Standing[] {
  if (entrants.length === 0) return [];
  const { recording, costs, order } = landscape;
  const all = Array.from(order, (row) => scoreOf(landscape, row));
  const beatsRandom = (score: number, budget: number): number => {
    const counts = [all.findLastIndex((each) => each > score) + 1, all.findLastIndex((each) => each >= score) + 1];
    return mean(
      [counts[0]!, score > 0 ? counts[1]! : costs.length].map((count) => chanceToMiss(count, costs.length, budget)),
    );
  };
  const rows = new Map(recording.results.map((result, row) => [result, row]));
  const counts = new Set(budgets.map((budget) => Math.min(budget, costs.length)).sort((a, b) => a - b));
  return [...counts].flatMap((budget) => {
    const field = entrants.map(([label, strategy]) => {
      const searches = replay(recording, { ...aim, strategy, budget, runs, seed });
      const scores =
        searches.fronts?.map((front) => Math.max(0, ...front.map((result) => scoreOf(landscape, rows.get(result)!)))) ??
        searches.runs.map((times) => scoreOfTimes(times, landscape));
      const [centre, margin] = [mean(scores), marginOf(scores)];
      const [low, high] = [Math.max(0, centre - margin), Math.min(1, centre + margin)];
      return { strategy: label, budget, scores, mean: centre, low, high };
    });
    return field.map((entry) => ({
      ...entry,
      beats: field
        .filter((rival) => entry.mean > rival.mean && tTest(entry.scores, rival.scores).p < SIGNIFICANCE)
        .map(({ strategy }) => strategy),
      beatsRandom: mean(entry.scores.map((score) => beatsRandom(score, budget))),
    }));
  });
}

function scoreOfTimes(times: readonly (number | null)[], { costs, winner, measure }: Landscape): number {
  const leastMs = times.reduce<number>((least, ms) => Math.min(least, ms ?? Infinity), Infinity);
  return Math.min(1, costs[winner]! / costOf(leastMs, measure));
}
