import type { StrategyFactory } from "../strategy.js";
import { strategyOf } from "./parts/adapter.js";
import { clamp, type Position, squaredDistance } from "./parts/grid.js";
import { fastest } from "./parts/history.js";
import { between, byBudget, FRACTION, requireOptions, wholeNumber } from "./parts/options.js";

export interface ParticleSwarmOptions {
  readonly population?: number;
  /** How many of the nearest particles, itself included, a particle learns from. */
  readonly neighbours?: number;
  /** The share of its velocity that a particle keeps. */
  readonly inertia?: number;
  /** The pull of a particle's own best position. */
  readonly cognitive?: number;
  /** The pull of its neighbours' best position. */
  readonly social?: number;
}

interface Particle {
  position: Position;
  velocity: Position;
  best: { readonly position: Position; readonly time: number };
}

/**
 * Flies particles towards the best places that they and their neighbours have seen.
 * From Schoonhoven, "On the optimization of imaging pipelines", chapter 5, with the coefficients of its package BlooPy.
 *
 * @example
 * particleSwarm({ population: 10, inertia: 0.7 });
 */
export function particleSwarm(options: ParticleSwarmOptions = {}): StrategyFactory {
  requireOptions("particle-swarm", options, {
    population: wholeNumber(2, 1000),
    neighbours: wholeNumber(1, 1000),
    inertia: FRACTION,
    cognitive: between(0, 10),
    social: between(0, 10),
  });
  return strategyOf(function* ({ grid, random, budget }) {
    const {
      population = byBudget(budget, { 25: 25, 100: 10, 200: 20, 400: 40, 800: 80, 1600: 160 }),
      neighbours = byBudget(budget, { 25: 5, 200: 10, 400: 20, 800: 26, 1600: 32 }),
      inertia = 0.5,
      cognitive = 2,
      social = 1,
    } = options;
    const swarm = (yield grid.samples(population)).map(({ point, time }): Particle => {
      const position = grid.positionOf(point);
      return { position, velocity: position.map(() => 2 * random.float() - 1), best: { position, time } };
    });
    for (;;) {
      const guides = swarm.map((particle) => guideOf(particle, swarm, neighbours));
      for (const [index, particle] of swarm.entries()) {
        const { position, velocity, best } = particle;
        particle.velocity = position.map(
          (own, axis) =>
            inertia * velocity[axis]! +
            cognitive * random.float() * (best.position[axis]! - own) +
            social * random.float() * (guides[index]![axis]! - own),
        );
        particle.position = position.map((own, axis) => clamp(own + particle.velocity[axis]!));
      }
      const trials = yield swarm.map(({ position }) => grid.pointAt(position));
      for (const [index, particle] of swarm.entries()) {
        // A failure is no place to return to, so the memory of one follows the particle.
        const { time } = trials[index]!;
        if (time <= particle.best.time) particle.best = { position: particle.position, time };
      }
    }
  });
}

/** The best position known to the `count` nearest particles. */
function guideOf({ position }: Particle, swarm: readonly Particle[], count: number): Position {
  const others = swarm.map((other) => ({ best: other.best, distance: squaredDistance(position, other.position) }));
  const nearest = others.sort((a, b) => a.distance - b.distance).slice(0, count);
  return fastest(nearest.map(({ best }) => best)).position;
}
