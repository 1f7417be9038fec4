import type { StrategyFactory } from "../strategy.js";
import { strategyOf } from "./parts/adapter.js";
import { clamp, type Position, squaredDistance } from "./parts/grid.js";
import { between, FRACTION, requireOptions, wholeNumber } from "./parts/options.js";

export interface FireflyOptions {
  readonly population?: number;
  /** Generations before it starts again. */
  readonly generations?: number;
  /** The share of the way that a firefly moves towards a brighter one close by (B0). */
  readonly attraction?: number;
  /** How quickly attraction fades with distance (gamma). */
  readonly absorption?: number;
  /** The width of the random part of a move (alpha). */
  readonly randomness?: number;
}

/**
 * Moves each firefly towards every faster one, the more so the nearer it is.
 * From Heldens and van Werkhoven, "Accuracy-aware mixed-precision GPU auto-tuning".
 *
 * @example
 * firefly({ population: 10, randomness: 0.4 });
 */
export function firefly(options: FireflyOptions = {}): StrategyFactory {
  requireOptions("firefly", options, {
    population: wholeNumber(2, 1000),
    generations: wholeNumber(1),
    attraction: between(0, 2),
    absorption: between(0, 1000),
    randomness: FRACTION,
  });
  const { population = 20, generations = 100, attraction = 1, absorption = 1, randomness = 0.2 } = options;
  return strategyOf(function* ({ grid, random }) {
    const towards = (from: Position, to: Position): Position => {
      const pull = attraction * Math.exp(-absorption * squaredDistance(from, to));
      return from.map((own, axis) => clamp(own + pull * (to[axis]! - own) + randomness * (random.float() - 0.5)));
    };
    let trials = yield grid.samples(population);
    let positions = trials.map(({ point }) => grid.positionOf(point));
    for (let generation = 0; generation < generations; generation++) {
      const swarm = trials.map(({ time }, index) => ({ time, position: positions[index]! }));
      positions = swarm.map(({ time, position }) => {
        const brighter = swarm.filter((other) => other.time < time).map((other) => other.position);
        // With none to follow, only the random part of a move is left.
        return brighter.length > 0 ? brighter.reduce(towards, position) : towards(position, position);
      });
      trials = yield positions.map((position) => grid.pointAt(position));
    }
  });
}
