import type { Random } from "../../space/random.js";
import { expectedImprovement } from "../models/normal.js";
import { regressionTree } from "../models/regression-tree.js";
import type { StrategyFactory } from "../strategy.js";
import { strategyOf } from "./parts/adapter.js";
import { FRACTION, requireOptions, wholeNumber } from "./parts/options.js";
import { moments, mostPromising, type TrainingSet, trainingSet } from "./parts/surrogate.js";

export interface BayesianForestOptions {
  /** The size of the first sample. */
  readonly initial?: number;
  readonly trees?: number;
  /** The fewest points in a leaf. */
  readonly minLeaf?: number;
  /** The chance that a step ignores the model and tries random points. */
  readonly randomChance?: number;
  /** How many points each fit proposes. */
  readonly batch?: number;
}

/** Keeps the cost of a step from growing with the length of the search. */
const MAX_TRAINING = 200;

/**
 * Bayesian optimisation by expected improvement, with the disagreement of a random forest's trees as the uncertainty.
 * It is SMAC's method, as surveyed in Schoonhoven, "On the optimization of imaging pipelines", chapter 5,
 * with the defaults of SMAC3's facade for hyperparameter optimisation.
 *
 * @example
 * bayesianForest({ trees: 20, randomChance: 0.1 });
 */
export function bayesianForest(options: BayesianForestOptions = {}): StrategyFactory {
  requireOptions("bayesian-forest", options, {
    initial: wholeNumber(1),
    trees: wholeNumber(2, 1000),
    minLeaf: wholeNumber(1),
    randomChance: FRACTION,
    batch: wholeNumber(1),
  });
  const { trees = 10, minLeaf = 1, randomChance = 0.2, batch = 1 } = options;
  return strategyOf(function* (run) {
    const { grid, random, history, budget } = run;
    const { initial = Math.min(10 * grid.free.length, Math.ceil(budget / 4)) } = options;
    yield grid.samples(Math.max(0, initial - history.size));
    for (;;) {
      const training = random.float() < randomChance ? undefined : trainingSet(run, MAX_TRAINING);
      const points = training
        ? mostPromising(run, training.leaders, meritOf(training, trees, minLeaf, random), batch)
        : grid.samples(batch);
      if (points.every((point) => history.has(point))) return;
      yield points;
    }
  });
}

function meritOf(
  { rows, targets, best }: TrainingSet,
  trees: number,
  minLeaf: number,
  random: Random,
): (row: Float64Array) => number {
  const forest = Array.from({ length: trees }, () => {
    const drawn = rows.map(() => random.below(rows.length));
    const drawnRows = drawn.map((index) => rows[index]!);
    return regressionTree(drawnRows, new Float64Array(drawn.map((index) => targets[index]!)), { minLeaf });
  });
  return (row) => {
    const { mean, deviation } = moments(forest.map((tree) => tree(row)));
    return expectedImprovement(mean, deviation, best);
  };
}
