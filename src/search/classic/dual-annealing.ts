import type { Random } from "../../space/random.js";
import type { StrategyFactory } from "../strategy.js";
import { evaluate, strategyOf } from "./parts/adapter.js";
import { slowdown } from "./parts/history.js";
import { type Minimiser, minimise } from "./parts/minimisers.js";
import { byBudget, numberWhere, oneOf, POSITIVE, requireOptions } from "./parts/options.js";

export interface DualAnnealingOptions {
  readonly minimiser?: Minimiser;
  readonly startTemperature?: number;
  /** Higher values make long jumps likelier, and cool faster. */
  readonly visit?: number;
  /** Lower values make a slower point less likely to be accepted. */
  readonly accept?: number;
}

/** It starts again when the temperature has fallen to this share of the first. */
const RESTART_RATIO = 2e-5;

/**
 * Generalised simulated annealing, with a local search from each new best point.
 * From Schoonhoven, "On the optimization of imaging pipelines", chapter 5, with SciPy's schedule and constants.
 *
 * @example
 * dualAnnealing({ minimiser: "compass" });
 */
export function dualAnnealing(options: DualAnnealingOptions = {}): StrategyFactory {
  requireOptions("dual-annealing", options, {
    minimiser: oneOf("powell", "compass"),
    startTemperature: POSITIVE,
    visit: numberWhere("a number above 1 and below 3", (value) => value > 1 && value < 3),
    accept: numberWhere("a number below 1", (value) => value < 1),
  });
  const { startTemperature = 5230, visit = 2.62, accept = -5 } = options;
  return strategyOf(function* ({ grid, random, budget }) {
    const { minimiser = byBudget(budget, { 25: "compass", 50: "powell" }) } = options;
    const axes = grid.free.length;
    let current = yield* evaluate(grid.sample());
    let best = current;
    for (let step = 1; ; step++) {
      const temperature = (startTemperature * (2 ** (visit - 1) - 1)) / ((step + 1) ** (visit - 1) - 1);
      if (temperature < startTemperature * RESTART_RATIO) return;
      const before = best;
      // The first half of a chain moves along all axes at once, the second along each in turn.
      for (let link = 0; link < 2 * axes; link++) {
        const position = grid
          .positionOf(current.point)
          .map((own, axis) => (link < axes || axis === link - axes ? jump(random, own, temperature, visit) : own));
        const trial = yield* evaluate(grid.pointAt(position));
        const base = 1 - ((1 - accept) * slowdown(current, trial) * step) / temperature;
        if (random.float() < Math.max(0, base) ** (1 / (1 - accept))) current = trial;
        if (trial.time < best.time) best = trial;
      }
      if (step > 1 && best === before) continue;
      const minimum = yield* minimise(minimiser, grid, best);
      if (minimum.time < best.time) current = best = minimum;
    }
  });
}

/** Moves a coordinate by Tsallis's visiting distribution, which is a scaled Student's t, and wraps it into [0, 1). */
function jump(random: Random, from: number, temperature: number, visit: number): number {
  const freedom = (3 - visit) / (visit - 1);
  const radius = Math.sqrt(freedom * ((1 - random.float()) ** (-2 / freedom) - 1));
  const scale = temperature ** (1 / (3 - visit)) / Math.sqrt(3 - visit);
  const to = from + scale * radius * Math.cos(2 * Math.PI * random.float());
  // A very long jump has no digits left after the point.
  return Math.abs(to) < 1e8 ? to - Math.floor(to) : random.float();
}
