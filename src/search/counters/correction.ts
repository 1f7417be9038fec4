import type { Trial } from "../classic/parts/history.js";
import { Cholesky, dot } from "../models/cholesky.js";
import type { Features } from "./features.js";
import type { Score } from "./score.js";

const NOISE = 0.01;
/** How much of its own uncertainty is counted in a point's favour. */
const OPTIMISM = 0.75;
/** Two values of a parameter are this far apart at least, however close as numbers. */
const STEP_DISTANCE = 0.45;
const DISTANCE_PER_UNIT = 0.75;

/**
 * Adds to a score what the times measured so far show it to miss: a Gaussian process on the difference between the
 * score and each trial's rank. Counters cannot foresee a failure or a stall, and some devices have none.
 */
export function corrected(score: Score, trials: readonly Trial[], features: Features): Score {
  if (trials.length === 0) return score;
  const rows = trials.map(({ point }) => features.ofPoint(point));
  // A score of one half stands for the whole way from the slowest to the fastest.
  const merit = ({ time }: Trial): number => -trials.filter((other) => other.time < time).length / (2 * trials.length);
  const misses = Float64Array.from(trials, (trial) => merit(trial) - score(trial.point));
  const mean = misses.reduce((sum, miss) => sum + miss) / misses.length;
  const factor = new Cholesky();
  const similarities = new Float64Array(rows.length);
  const compare = (row: Float64Array, count: number): Float64Array => {
    for (let other = 0; other < count; other++) similarities[other] = similarity(row, rows[other]!);
    return similarities;
  };
  for (const [index, row] of rows.entries()) factor.append(compare(row, index).fill(1 + NOISE, index, index + 1));
  const whitened = factor.solveLower(misses.map((miss) => miss - mean));
  return (point) => {
    const shares = factor.solveLower(compare(features.ofPoint(point), rows.length), similarities);
    return score(point) + dot(shares, whitened) + OPTIMISM * Math.sqrt(Math.max(0, 1 - dot(shares, shares)));
  };
}

function similarity(a: Float64Array, b: Float64Array): number {
  let distance = 0;
  for (let axis = 0; axis < a.length; axis++) {
    const gap = Math.abs(a[axis]! - b[axis]!);
    if (gap > 0) distance += STEP_DISTANCE + DISTANCE_PER_UNIT * gap;
  }
  return Math.exp(-distance / Math.max(1, a.length));
}
