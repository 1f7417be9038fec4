import type { Neighbourhood } from "../../space/space.js";
import type { StrategyFactory } from "../strategy.js";
import { evaluate, strategyOf } from "./parts/adapter.js";
import { climb, MOVE_RULES } from "./parts/climb.js";
import { slowdown } from "./parts/history.js";
import { byBudget, FRACTION, oneOf, POSITIVE, requireOptions } from "./parts/options.js";

export interface SimulatedAnnealingOptions {
  /** The length of a move, as a fraction of the number of parameters. */
  readonly exploration?: number;
  /** How a move is improved before it is judged. */
  readonly climber?: "none" | "first" | "best";
  readonly neighbourhood?: Neighbourhood;
  readonly startTemperature?: number;
  readonly endTemperature?: number;
}

/**
 * Moves at random, and accepts a slower point with a chance that falls as the budget is spent.
 * Moves follow Schoonhoven, "On the optimization of imaging pipelines", chapter 5; cooling follows
 * Heldens and van Werkhoven, "Accuracy-aware mixed-precision GPU auto-tuning".
 *
 * @example
 * simulatedAnnealing({ exploration: 0.2, climber: "none" });
 */
export function simulatedAnnealing(options: SimulatedAnnealingOptions = {}): StrategyFactory {
  requireOptions("simulated-annealing", options, {
    exploration: FRACTION,
    climber: oneOf("none", "first", "best"),
    neighbourhood: MOVE_RULES.neighbourhood,
    startTemperature: POSITIVE,
    endTemperature: POSITIVE,
  });
  return strategyOf(function* (run) {
    const { grid, random, history, budget } = run;
    const {
      exploration = byBudget(budget, { 25: 1, 400: 0.7, 800: 0.1 }),
      climber = byBudget(budget, { 25: "none", 50: "first" }),
      neighbourhood = "hamming",
      startTemperature = 0.1,
      endTemperature = 0.001,
    } = options;
    const before = history.size;
    let current = yield* evaluate(grid.sample());
    for (let progress = 0; progress < 1; progress = (history.size - before) / budget) {
      const temperature = startTemperature * (endTemperature / startTemperature) ** progress;
      let trial = yield* evaluate(grid.perturb(current.point, exploration, neighbourhood));
      if (climber !== "none") trial = yield* climb(run, trial, { improvement: climber, neighbourhood });
      if (random.float() < Math.exp(-slowdown(current, trial) / temperature)) current = trial;
    }
  });
}
