import type { StrategyFactory } from "../strategy.js";
import { strategyOf } from "./parts/adapter.js";
import { CLIMB_RULES, type ClimbOptions, climb } from "./parts/climb.js";
import { CROSSOVER_RULE, type Crossover, offspring } from "./parts/crossover.js";
import { fastestFirst, type Trial } from "./parts/history.js";
import { byBudget, requireOptions, wholeNumber } from "./parts/options.js";

export interface GeneticLocalSearchOptions extends ClimbOptions {
  readonly population?: number;
  readonly crossover?: Crossover;
}

/**
 * Breeds a population of local minima. A child competes only with the member most like it (restricted tournament
 * selection), which keeps the population varied. From Schoonhoven, "On the optimization of imaging pipelines", chapter 5.
 *
 * @example
 * geneticLocalSearch({ population: 4, neighbourhood: "adjacent" });
 */
export function geneticLocalSearch(options: GeneticLocalSearchOptions = {}): StrategyFactory {
  const rules = { ...CLIMB_RULES, population: wholeNumber(2), crossover: CROSSOVER_RULE };
  requireOptions("genetic-local-search", options, rules);
  return strategyOf(function* (run) {
    const { grid, budget } = run;
    const {
      population = byBudget(budget, { 25: 2, 100: 4, 200: 16, 400: 20, 800: 40, 1600: 80 }),
      crossover = byBudget(budget, { 25: "uniform", 100: "two-point", 400: "uniform" }),
    } = options;
    const members: Trial[] = [];
    // The budget seldom lasts for every climb, so the most promising go first.
    for (const start of fastestFirst(yield grid.samples(population))) members.push(yield* climb(run, start, options));
    for (;;) {
      for (const start of fastestFirst(yield offspring(run, members, crossover))) {
        const child = yield* climb(run, start, options);
        const differences = members.map(({ point }) => point.filter((index, at) => index !== child.point[at]).length);
        const rival = differences.indexOf(Math.min(...differences));
        if (child.time < members[rival]!.time) members[rival] = child;
      }
    }
  });
}
