import type { Point } from "../../space/parameter.js";
import { Cholesky, dot } from "../models/cholesky.js";
import { expectedImprovement } from "../models/normal.js";
import type { StrategyFactory } from "../strategy.js";
import { type Run, strategyOf } from "./parts/adapter.js";
import { squaredDistance } from "./parts/grid.js";
import { between, oneOf, requireOptions, wholeNumber } from "./parts/options.js";
import { mostPromising, type TrainingSet, trainingSet } from "./parts/surrogate.js";

const ACQUISITIONS = ["ei", "pi", "lcb"] as const;

export interface BayesianGpOptions {
  /** The size of the first sample. */
  readonly initial?: number;
  /** Of the covariance, in lengths of a parameter's list. */
  readonly lengthScale?: number;
  /** Expected improvement, probability of improvement, lower confidence bound, or each in turn. */
  readonly acquisition?: "ei" | "pi" | "lcb" | "portfolio";
  /** How many points each fit proposes. */
  readonly batch?: number;
}

/** A fit costs the cube of this, and a prediction the square. */
const MAX_TRAINING = 128;
/** The variance of a measurement, which also keeps the covariance positive definite. */
const NOISE = 1e-4;
/** How many deviations below the mean the confidence bound lies. */
const BOUND = 2;

/**
 * Bayesian optimisation with a Gaussian process of Matérn 3/2 covariance, after a Latin hypercube sample.
 * From Heldens and van Werkhoven, "Accuracy-aware mixed-precision GPU auto-tuning".
 *
 * @example
 * bayesianGp({ acquisition: "ei", batch: 4 });
 */
export function bayesianGp(options: BayesianGpOptions = {}): StrategyFactory {
  requireOptions("bayesian-gp", options, {
    initial: wholeNumber(1),
    lengthScale: between(0.001, 1000),
    acquisition: oneOf(...ACQUISITIONS, "portfolio"),
    batch: wholeNumber(1),
  });
  const { initial = 20, lengthScale = 1.5, acquisition = "portfolio", batch = 1 } = options;
  return strategyOf(function* (run) {
    yield latinHypercube(run, Math.max(0, initial - run.history.size));
    for (let turn = 0; ; turn++) {
      const training = trainingSet(run, MAX_TRAINING);
      const kind = acquisition === "portfolio" ? ACQUISITIONS[turn % ACQUISITIONS.length]! : acquisition;
      const points = training
        ? mostPromising(run, training.leaders, meritOf(training, lengthScale, kind), batch)
        : run.grid.samples(batch);
      if (points.every((point) => run.history.has(point))) return;
      yield points;
    }
  });
}

function latinHypercube({ grid, random }: Run, count: number): Point[] {
  const indices = [...Array(count).keys()];
  const strata = grid.free.map(() => random.shuffle(indices));
  return indices.map((index) => grid.pointAt(strata.map((order) => (order[index]! + random.float()) / count)));
}

function meritOf(
  { rows, targets, best }: TrainingSet,
  lengthScale: number,
  acquisition: (typeof ACQUISITIONS)[number],
): (row: Float64Array) => number {
  const scratch = new Float64Array(rows.length);
  const covariances = (row: Float64Array, count: number): Float64Array => {
    for (let other = 0; other < count; other++) {
      const distance = Math.sqrt(3 * squaredDistance(row, rows[other]!)) / lengthScale;
      scratch[other] = (1 + distance) * Math.exp(-distance);
    }
    return scratch;
  };
  const factor = new Cholesky();
  for (const [index, row] of rows.entries()) factor.append(covariances(row, index).fill(1 + NOISE, index, index + 1));
  const whitened = factor.solveLower(targets);
  return (row) => {
    const projected = factor.solveLower(covariances(row, rows.length), scratch);
    const mean = dot(projected, whitened);
    const deviation = Math.sqrt(Math.max(1e-12, 1 - dot(projected, projected)));
    if (acquisition === "ei") return expectedImprovement(mean, deviation, best);
    // The standard score ranks points as the probability does, and cannot underflow.
    return acquisition === "pi" ? (best - mean) / deviation : BOUND * deviation - mean;
  };
}
