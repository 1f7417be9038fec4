import type { StrategyFactory } from "../strategy.js";
import { evaluate, strategyOf } from "./parts/adapter.js";
import { slowdown } from "./parts/history.js";
import { type Minimiser, minimise } from "./parts/minimisers.js";
import { byBudget, FRACTION, oneOf, POSITIVE, requireOptions } from "./parts/options.js";

export interface BasinHoppingOptions {
  readonly minimiser?: Minimiser;
  readonly temperature?: number;
  /** The longest hop at first, as a fraction of each parameter's list. */
  readonly step?: number;
}

/** After this many hops the step is adjusted, so that about half of them are accepted. */
const INTERVAL = 50;
const STEP_FACTOR = 0.9;

/**
 * Hops at random, minimises, and accepts the new minimum by the Metropolis rule.
 * From Schoonhoven, "On the optimization of imaging pipelines", chapter 5, with SciPy's steps.
 *
 * @example
 * basinHopping({ minimiser: "powell", temperature: 1 });
 */
export function basinHopping(options: BasinHoppingOptions = {}): StrategyFactory {
  const rules = { minimiser: oneOf("powell", "compass"), temperature: POSITIVE, step: FRACTION };
  requireOptions("basin-hopping", options, rules);
  return strategyOf(function* ({ grid, random, budget }) {
    const {
      minimiser = byBudget(budget, { 25: "powell", 50: "compass" }),
      temperature = byBudget(budget, { 25: 0.1, 800: 1 }),
    } = options;
    let { step = 0.5 } = options;
    let current = yield* minimise(minimiser, grid, yield* evaluate(grid.sample()));
    for (;;) {
      let accepted = 0;
      for (let hop = 0; hop < INTERVAL; hop++) {
        const landing = grid.positionOf(current.point).map((own) => own + step * (2 * random.float() - 1));
        const minimum = yield* minimise(minimiser, grid, yield* evaluate(grid.pointAt(landing)));
        if (random.float() >= Math.exp(-slowdown(current, minimum) / temperature)) continue;
        current = minimum;
        accepted++;
      }
      step = Math.min(1, accepted > INTERVAL / 2 ? step / STEP_FACTOR : step * STEP_FACTOR);
    }
  });
}
