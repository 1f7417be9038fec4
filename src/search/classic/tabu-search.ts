import { keyOf, type Point } from "../../space/parameter.js";
import type { StrategyFactory } from "../strategy.js";
import { evaluate, type Steps, strategyOf } from "./parts/adapter.js";
import { MOVE_RULES, type MoveOptions } from "./parts/climb.js";
import { fastest, type Trial } from "./parts/history.js";
import { byBudget, requireOptions, wholeNumber } from "./parts/options.js";

export interface TabuSearchOptions extends MoveOptions {
  /** For how many moves a point may not be returned to. */
  readonly tabuSize?: number;
}

/**
 * Always moves to a neighbour, even a slower one, but never to one where it has recently been.
 * From Schoonhoven, "On the optimization of imaging pipelines", chapter 5.
 *
 * @example
 * tabuSearch({ improvement: "best", neighbourhood: "adjacent" });
 */
export function tabuSearch(options: TabuSearchOptions = {}): StrategyFactory {
  requireOptions("tabu-search", options, { ...MOVE_RULES, tabuSize: wholeNumber(1, 1_000_000) });
  return strategyOf(function* ({ grid, budget }) {
    const {
      improvement = "first",
      neighbourhood = "hamming",
      tabuSize = improvement === "first" ? byBudget(budget, { 25: 4, 100: 2000 }) : 2000,
    } = options;
    const tabu = new Set<string>();
    for (let current = yield* evaluate(grid.sample()); ; ) {
      tabu.add(keyOf(current.point));
      if (tabu.size > tabuSize) tabu.delete(tabu.values().next().value!);
      const allowed = grid.neighbours(current.point, neighbourhood).filter((point) => !tabu.has(keyOf(point)));
      if (allowed.length === 0) return;
      current = fastest(improvement === "best" ? yield allowed : yield* untilFaster(allowed, current));
    }
  });
}

function* untilFaster(points: readonly Point[], current: Trial): Steps<Trial[]> {
  const trials: Trial[] = [];
  for (const point of points) {
    trials.push(yield* evaluate(point));
    if (trials.at(-1)!.time < current.time) break;
  }
  return trials;
}
