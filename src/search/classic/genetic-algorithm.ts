import type { StrategyFactory } from "../strategy.js";
import { strategyOf } from "./parts/adapter.js";
import { CROSSOVER_RULE, type Crossover, offspring } from "./parts/crossover.js";
import { fastest } from "./parts/history.js";
import { byBudget, FRACTION, requireOptions, wholeNumber } from "./parts/options.js";

export interface GeneticAlgorithmOptions {
  readonly population?: number;
  readonly crossover?: Crossover;
  /** The fraction of each child's parameters that mutate; at least one does. */
  readonly mutation?: number;
  /** How many parents and children compete for each place in the next generation. */
  readonly tournament?: number;
}

/**
 * Breeds a population by crossover, mutation and tournaments.
 * From Schoonhoven, "On the optimization of imaging pipelines", chapter 5.
 *
 * @example
 * geneticAlgorithm({ population: 20, crossover: "uniform" });
 */
export function geneticAlgorithm(options: GeneticAlgorithmOptions = {}): StrategyFactory {
  requireOptions("genetic-algorithm", options, {
    population: wholeNumber(2),
    crossover: CROSSOVER_RULE,
    mutation: FRACTION,
    tournament: wholeNumber(1),
  });
  return strategyOf(function* (run) {
    const { grid, random, budget } = run;
    const {
      population = byBudget(budget, { 25: 8, 50: 10, 100: 20, 200: 40, 400: 80, 800: 128, 1600: 320 }),
      crossover = byBudget(budget, { 25: "one-point", 400: "two-point" }),
      mutation = byBudget(budget, { 25: 0.02, 100: 0.05, 400: 0.02 }),
      tournament = byBudget(budget, { 25: 8, 400: 4 }),
    } = options;
    for (let parents = yield grid.samples(population); ; ) {
      const children = yield offspring(run, parents, crossover).map((child) => grid.perturb(child, mutation));
      const everyone = [...parents, ...children];
      parents = parents.map(() => fastest(Array.from({ length: tournament }, () => random.pick(everyone))));
    }
  });
}
