import type { StrategyFactory } from "../strategy.js";
import { evaluate, strategyOf } from "./parts/adapter.js";
import { CLIMB_RULES, type ClimbOptions, climb } from "./parts/climb.js";
import { byBudget, FRACTION, requireOptions, wholeNumber } from "./parts/options.js";

export interface IteratedLocalSearchOptions extends ClimbOptions {
  /** The length of the jump from a minimum, as a fraction of the number of parameters. */
  readonly perturbation?: number;
  /** Climbs in a row without a faster minimum before it starts again at a random point. */
  readonly patience?: number;
}

/**
 * Climbs to a local minimum, perturbs the best minimum so far, and climbs again.
 * From Schoonhoven, "On the optimization of imaging pipelines", chapter 5.
 *
 * @example
 * iteratedLocalSearch({ perturbation: 0.3, neighbourhood: "adjacent" });
 */
export function iteratedLocalSearch(options: IteratedLocalSearchOptions = {}): StrategyFactory {
  const rules = { ...CLIMB_RULES, perturbation: FRACTION, patience: wholeNumber(1) };
  requireOptions("iterated-local-search", options, rules);
  return strategyOf(function* (run) {
    const { grid, budget } = run;
    const {
      improvement = "first",
      neighbourhood = byBudget(budget, {
        25: improvement === "first" ? "hamming" : "adjacent",
        100: "hamming",
        800: "adjacent",
      }),
      restart = byBudget(budget, { 25: false, 400: true }),
      perturbation = byBudget(budget, { 25: 1, 800: 0.05 }),
      patience = improvement === "first" ? byBudget(budget, { 25: 25, 800: 10 }) : 25,
    } = options;
    const climbing = { improvement, neighbourhood, restart };
    let best = yield* climb(run, yield* evaluate(grid.sample()), climbing);
    for (let fruitless = 0; fruitless < patience; ) {
      const minimum = yield* climb(run, yield* evaluate(grid.perturb(best.point, perturbation)), climbing);
      if (minimum.time < best.time) [best, fruitless] = [minimum, 0];
      else fruitless++;
    }
  });
}
