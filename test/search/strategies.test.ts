import {
  bayesianForest,
  bayesianGp,
  exhaustiveSearch,
  geneticAlgorithm,
  InputError,
  iteratedRacing,
  multiStartLocalSearch,
  type Outcome,
  type Point,
  randomSearch,
  Search,
  type StrategyFactory,
  seededRandom,
  strategyNamed,
  strategyNames,
  tabuSearch,
} from "kernelsmith";
import { describe, expect, test } from "vitest";
import { range } from "../support/problems.js";
import { batchOf, bowl, drive, gridOf, rugged, spaceOf, sum } from "../support/search.js";

const CLASSIC = strategyNames.filter((name) => !["auto", "exhaustive", "random"].includes(name));
const LOCAL_VARIANTS = ["multi-start-local-search", "iterated-local-search", "tabu-search"].flatMap((name) =>
  ["best,neighbourhood=hamming", "best,neighbourhood=adjacent", "first,neighbourhood=adjacent"].map(
    (options) => `${name}:improvement=${options}`,
  ),
);
const VARIANTS = [
  "auto",
  ...CLASSIC,
  ...LOCAL_VARIANTS,
  "simulated-annealing:climber=none,exploration=0.1",
  "genetic-algorithm:crossover=uniform,population=7",
  "genetic-local-search:improvement=best,population=3",
  "differential-evolution:method=rand2exp",
  "basin-hopping:minimiser=powell",
  "dual-annealing:minimiser=compass",
  "bayesian-gp:acquisition=ei,batch=4",
  "bayesian-forest:batch=4,initial=5",
];

const mixed = spaceOf([["a", "b", "c"], [true, false], [7], range(4), range(3)], (v) => v[3] !== v[4]);
const smooth = spaceOf(gridOf(5, 10), (v) => sum(v) <= 35);
const SMALL = {
  "one configuration": spaceOf([[1], ["x"]]),
  "one valid configuration": spaceOf(gridOf(2, 3), (v) => sum(v) === 4),
  "no configuration": spaceOf(gridOf(2, 3), () => false),
  "one boolean": spaceOf([[true, false]]),
  "two-valued parameters": spaceOf(gridOf(5, 2)),
  "strings, booleans and a constraint": mixed,
  "isolated points": spaceOf(gridOf(4, 20), (v) => v.every((value) => value === v[0])),
};
const LARGE = {
  "10,000 values": spaceOf([range(10_000), range(3)]),
  unlisted: spaceOf(gridOf(12, 10), (v) => sum(v) % 3 !== 0),
};

test("the unlisted space is as large as the tests assume", () => {
  expect(LARGE.unlisted.estimated).toBe(true);
  expect(LARGE.unlisted.size).toBeGreaterThan(1e11);
});

describe.each(VARIANTS)("%s", (name) => {
  const factory = strategyNamed(name);

  test.each(Object.entries(SMALL))("without a budget, visits everything once: %s", (_, space) => {
    expect(drive(factory, space, rugged, { width: 5 })).toHaveLength(space.size);
  });

  test.each(Object.entries(LARGE))("spends its budget: %s", (_, space) => {
    expect(drive(factory, space, bowl, { budget: 40, width: 3 })).toHaveLength(40);
  });

  test("goes on when nearly all fail, and when times are equal or zero", () => {
    for (const landscape of [(point: Point) => (sum(point) === 1 ? 3 : null), () => 0]) {
      expect(drive(factory, mixed, landscape)).toHaveLength(mixed.size);
    }
  });

  test("goes on past a budget of 1", () => {
    const brief: StrategyFactory = (context) => factory({ ...context, budget: 1 });
    expect(drive(brief, smooth, bowl, { budget: 25 })).toHaveLength(25);
  });

  test("asks only for what it was not told", () => {
    const points = [...mixed.points()];
    const asked = drive(factory, mixed, rugged, { told: points.slice(5) });
    expect(asked.map(String).sort()).toEqual(points.slice(0, 5).map(String).sort());
  });

  test("depends on the seed and on nothing else", () => {
    const run = (seed: number): Point[] => drive(factory, smooth, rugged, { budget: 30, seed, width: 4 });
    expect(run(5)).toEqual(run(5));
    expect(run(5)).not.toEqual(run(6));
  });

  test("clearly beats random search in a bowl", { tags: ["slow"] }, () => {
    const [budget, seeds] = /^(bayesian|auto)/.test(name) ? [60, 3] : [200, 12];
    const excess = (strategy: StrategyFactory): number =>
      sum(range(seeds).map((seed) => Math.min(...drive(strategy, smooth, bowl, { budget, seed }).map(bowl)) - 1));
    expect(excess(factory)).toBeLessThan(0.6 * excess(randomSearch));
  });
});

describe("thinking", () => {
  test.each(CLASSIC)("%s checks few points for each question in a nearly exhausted space", (name) => {
    let checks = 0;
    const space = spaceOf(gridOf(4, 8), () => ++checks > 0);
    const told = [...space.shuffled(seededRandom(3))].slice(10);
    checks = 0;
    expect(drive(strategyNamed(name), space, rugged, { told })).toHaveLength(10);
    expect((checks - told.length) / 10).toBeLessThan(5000);
  });

  test.each([bayesianGp, bayesianForest])("%o stays quick and well aimed after 2,000 evaluations", (strategy) => {
    const random = seededRandom(4);
    const told = range(2000).map(() => LARGE.unlisted.sample(random));
    const start = process.cpuUsage();
    const asked = drive(strategy(), LARGE.unlisted, bowl, { told, budget: 20 });
    expect(process.cpuUsage(start).user / 1000 / 20).toBeLessThan(100);
    const quantile = (points: Point[], share: number): number =>
      points.map(bowl).sort((a, b) => a - b)[share * points.length]!;
    expect(quantile(asked, 0.5)).toBeLessThan(quantile(told, 0.05));
  });
});

describe("batches", () => {
  const space = spaceOf(gridOf(3, 10));

  test.each([
    [25, 8],
    [90, 20],
    [undefined, 40],
    [400, 80],
  ])("with a budget of %s, a population of %i is outstanding at once", (budget, population) => {
    const search = new Search(geneticAlgorithm(), { space: smooth, random: seededRandom(1), budget });
    expect(batchOf(search)).toHaveLength(population);
  });

  test.each(["hamming", "adjacent"] as const)("best improvement asks for a whole %s neighbourhood", (neighbourhood) => {
    const strategy = multiStartLocalSearch({ improvement: "best", neighbourhood })({ space, random: seededRandom(1) });
    const [start] = batchOf(strategy);
    strategy.tell(start!, { timeMs: 1 });
    expect(batchOf(strategy).map(String).sort()).toEqual(space.neighbours(start!, neighbourhood).map(String).sort());
  });
});

test("a race is decided by single timings, so outliers do not eliminate a fast candidate", () => {
  const space = spaceOf([range(10_000)]);
  const meanChild = (outcomeOf: (index: number) => Outcome): number => {
    const strategy = iteratedRacing({ elites: 1 })({ space, random: seededRandom(1), budget: 60 });
    for (const point of batchOf(strategy)) strategy.tell(point, outcomeOf(point[0]!));
    const children = batchOf(strategy).flat();
    return sum(children) / children.length;
  };
  const timings = (index: number): number[] => [...range(9).map(() => 1 + index), 200_000 - 19 * index];
  const timeMs = (index: number): number => sum(timings(index)) / 10;
  expect(meanChild((index) => ({ timeMs: timeMs(index) }))).toBeGreaterThan(8000);
  expect(meanChild((index) => ({ timeMs: timeMs(index), samplesMs: timings(index) }))).toBeLessThan(2000);
});

describe("names", () => {
  const trace = (factory: StrategyFactory): Point[] => drive(factory, smooth, rugged, { budget: 30 });

  test("options in a name are the function's options", () => {
    const named = trace(strategyNamed("tabu-search:improvement=best, neighbourhood=adjacent,tabuSize=3"));
    expect(named).toEqual(trace(tabuSearch({ improvement: "best", neighbourhood: "adjacent", tabuSize: 3 })));
    expect(named).not.toEqual(trace(tabuSearch()));
    const continuing = trace(strategyNamed("mls:restart=false"));
    expect(continuing).toEqual(trace(multiStartLocalSearch({ restart: false })));
  });

  test.each([
    ["brute_force", exhaustiveSearch],
    ["Deterministic", exhaustiveSearch],
    ["random_sample", randomSearch],
    ["Random", randomSearch],
    ["MCMC", strategyNamed("mcmc")],
    ["genetic_algorithm", geneticAlgorithm()],
    ["PSO", strategyNamed("particle-swarm")],
    ["diff_evo", strategyNamed("differential-evolution")],
  ])("%s is an unlisted alias", (alias, factory) => {
    expect(trace(strategyNamed(alias))).toEqual(trace(factory));
    expect(strategyNames).not.toContain(alias);
  });

  test.each([
    ["tabu-serch", "Did you mean tabu-search?"],
    ["tabu-search:neighborhood=adjacent", "Did you mean neighbourhood?"],
    ["tabu-search:improvement=worst", 'is "worst"; it must be first or best'],
    ["tabu-search:best", "Write tabu-search:name=value"],
    ["tabu-search:tabuSize=1,tabuSize=2", "given twice"],
    ["genetic-algorithm:population=2.5", "a whole number from 2"],
    ["simulated-annealing:startTemperature=Infinity", "a number above 0"],
    ["dual-annealing:visit=3", "below 3"],
    ["random:seed=1", "takes no options"],
  ])("%s is refused", (name, message) => {
    expect(() => strategyNamed(name)).toThrow(InputError);
    expect(() => strategyNamed(name)).toThrow(message);
  });
});
