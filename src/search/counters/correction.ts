import { clamp } from "../classic/parts/grid.js";
import type { Trial } from "../classic/parts/history.js";
import { Cholesky, dot } from "../models/cholesky.js";
import type { Features } from "./features.js";
import type { Score } from "./score.js";

const NOISE = 0.01;
/** How much evidence it takes to lower the trust in a score. */
const FAITH = 0.3;
/** How much of its own uncertainty is counted in a point's favour. */
const OPTIMISM = 0.75;
/** Two values of a parameter are this far apart at least, however close as numbers. */
const STEP_DISTANCE = 0.45;
const DISTANCE_PER_UNIT = 0.75;

/**
 * Adds to a score what the times measured so far show it to miss: a Gaussian process on the difference between the
 * score and each trial's rank. Counters cannot foresee a failure or a stall, and some devices have none. The score
 * itself fades if the times contradict it.
 */
export function corrected(score: Score, trials: readonly Trial[], features: Features): Score {
  if (trials.length === 0) return score;
  const rows = trials.map(({ point }) => features.ofPoint(point));
  // A score of one half stands for the whole way from the slowest to the fastest.
  const merit = ({ time }: Trial): number => -trials.filter((other) => other.time < time).length / (2 * trials.length);
  const factor = new Cholesky();
  const similarities = new Float64Array(rows.length);
  const compare = (row: Float64Array, count: number): Float64Array => {
    for (let other = 0; other < count; other++) similarities[other] = similarity(row, rows[other]!);
    return similarities;
  };
  for (const [index, row] of rows.entries()) factor.append(compare(row, index).fill(1 + NOISE, index, index + 1));
  const merits = factor.solveLower(centred(trials.map(merit)));
  const scores = factor.solveLower(centred(trials.map(({ point }) => score(point))));
  // The slope of merit on score, drawn towards 1. It falls to 0 where the model misleads.
  const trust = clamp((FAITH + dot(scores, merits)) / (FAITH + dot(scores, scores)));
  const misses = merits.map((value, index) => value - trust * scores[index]!);
  return (point) => {
    const shares = factor.solveLower(compare(features.ofPoint(point), rows.length), similarities);
    return trust * score(point) + dot(shares, misses) + OPTIMISM * Math.sqrt(Math.max(0, 1 - dot(shares, shares)));
  };
}

function centred(values: readonly number[]): Float64Array {
  const mean = values.reduce((sum, value) => sum + value) / values.length;
  return Float64Array.from(values, (value) => value - mean);
}

function similarity(a: Float64Array, b: Float64Array): number {
  let distance = 0;
  for (let axis = 0; axis < a.length; axis++) {
    const gap = Math.abs(a[axis]! - b[axis]!);
    if (gap > 0) distance += STEP_DISTANCE + DISTANCE_PER_UNIT * gap;
  }
  return Math.exp(-distance / Math.max(1, a.length));
}
