import type { Random } from "../../space/random.js";
import type { StrategyFactory } from "../strategy.js";
import { strategyOf } from "./parts/adapter.js";
import type { Position } from "./parts/grid.js";
import { fastest } from "./parts/history.js";
import { between, byBudget, FRACTION, oneOf, requireOptions, wholeNumber } from "./parts/options.js";

/** The base of a mutant, how many differences are added to it, and binomial or exponential crossover. */
type Method = `${"best" | "rand"}${1 | 2}${"bin" | "exp"}`;

export interface DifferentialEvolutionOptions {
  readonly population?: number;
  readonly method?: Method;
  /** The chance that a coordinate comes from the mutant. */
  readonly recombination?: number;
  /** The weight of a difference. By default it is drawn from 0.2 to 0.7 for each generation. */
  readonly mutation?: number;
}

/** A member and the five others that rand2 draws on. */
const MIN_POPULATION = 6;

/**
 * Challenges each member with a mutant built from the differences between others.
 * From Schoonhoven, "On the optimization of imaging pipelines", chapter 5.
 *
 * @example
 * differentialEvolution({ method: "rand1bin", mutation: 0.7 });
 */
export function differentialEvolution(options: DifferentialEvolutionOptions = {}): StrategyFactory {
  requireOptions("differential-evolution", options, {
    population: wholeNumber(MIN_POPULATION),
    method: oneOf("best1bin", "best1exp", "best2bin", "best2exp", "rand1bin", "rand1exp", "rand2bin", "rand2exp"),
    recombination: FRACTION,
    mutation: between(0, 2),
  });
  return strategyOf(function* ({ grid, random, budget }) {
    const perParameter = byBudget(budget, { 25: 1, 50: 2, 200: 4, 400: 8, 800: 16, 1600: 32 });
    const {
      population = Math.max(MIN_POPULATION, perParameter * grid.free.length),
      method = byBudget(budget, { 25: "best1bin", 200: "best2bin", 800: "best1exp" }),
      recombination = byBudget(budget, { 25: 0.5, 50: 0.7 }),
    } = options;
    const founders = yield grid.samples(population);
    const members = founders.map(({ point, time }) => ({ position: grid.positionOf(point), time }));
    for (;;) {
      const weight = options.mutation ?? 0.2 + 0.5 * random.float();
      const best = fastest(members).position;
      const challengers = members.map((member) => {
        const drawn = new Set([member]);
        while (drawn.size < MIN_POPULATION) drawn.add(random.pick(members));
        const others = [...drawn].slice(1).map(({ position }) => position);
        const mutant = mutantOf(method, best, others, weight);
        const taken = crossed(random, method, mutant.length, recombination);
        const mixed = member.position.map((own, axis) => (taken[axis] ? mutant[axis]! : own));
        return mixed.map((coordinate) => (coordinate < 0 || coordinate > 1 ? random.float() : coordinate));
      });
      const trials = yield challengers.map((position) => grid.pointAt(position));
      for (const [index, { time }] of trials.entries()) {
        if (time <= members[index]!.time) members[index] = { position: challengers[index]!, time };
      }
    }
  });
}

function mutantOf(method: Method, best: Position, [a, b, c, d, e]: readonly Position[], weight: number): Position {
  return (method.startsWith("best") ? best : e!).map((base, axis) => {
    const second = method.includes("2") ? c![axis]! - d![axis]! : 0;
    return base + weight * (a![axis]! - b![axis]! + second);
  });
}

/** For each axis, whether it comes from the mutant. At least one does. */
function crossed(random: Random, method: Method, axes: number, chance: number): boolean[] {
  const first = random.below(axes);
  if (method.endsWith("bin"))
    return Array.from({ length: axes }, (_, axis) => axis === first || random.float() < chance);
  let run = 1;
  while (run < axes && random.float() < chance) run++;
  return Array.from({ length: axes }, (_, axis) => (axis - first + axes) % axes < run);
}
