import type { StrategyFactory } from "../strategy.js";
import { evaluate, strategyOf } from "./parts/adapter.js";
import { CLIMB_RULES, type ClimbOptions, climb } from "./parts/climb.js";
import { byBudget, requireOptions } from "./parts/options.js";

export type MultiStartLocalSearchOptions = ClimbOptions;

/**
 * Climbs to a local minimum from one random point after another.
 * From Schoonhoven, "On the optimization of imaging pipelines", chapter 5.
 *
 * @example
 * multiStartLocalSearch({ improvement: "best" });
 */
export function multiStartLocalSearch(options: MultiStartLocalSearchOptions = {}): StrategyFactory {
  requireOptions("multi-start-local-search", options, CLIMB_RULES);
  return strategyOf(function* (run) {
    const { grid, budget } = run;
    const {
      improvement = "first",
      neighbourhood = improvement === "first" ? "hamming" : byBudget(budget, { 25: "adjacent", 200: "hamming" }),
      restart = byBudget(budget, { 25: true, 100: false, 400: true }),
    } = options;
    for (;;) yield* climb(run, yield* evaluate(grid.sample()), { improvement, neighbourhood, restart });
  });
}
