import { Cholesky, dot } from "../models/cholesky.js";

/** Predicts a target from a row of features. */
export type Regression = (row: Float64Array) => number;

/** Products grow with the square of the features, so beyond this many only each feature's own square is a term. */
const MAX_INTERACTING = 16;
const ROWS_PER_TERM = 2;
const MAIN_PENALTY = 0.1;
const PRODUCT_PENALTY = 0.5;

/**
 * Quadratics with pairwise interactions: one for each combination of the two-valued features, as far as there are rows
 * to fit them. Features should lie within -1 and 1.
 */
export function leastSquares(rows: readonly Float64Array[], targets: Float64Array): Regression {
  const enough = ROWS_PER_TERM * termCount(rows[0]!.length);
  for (const [feature, first] of rows[0]!.entries()) {
    const [same, other] = [true, false].map((wanted) =>
      [...rows.keys()].filter((index) => (rows[index]![feature] === first) === wanted),
    ) as [number[], number[]];
    if (Math.min(same.length, other.length) < enough) continue;
    const second = rows[other[0]!]![feature]!;
    if (other.some((index) => rows[index]![feature] !== second)) continue;
    const [near, far] = [same, other].map((part) =>
      leastSquares(
        part.map((index) => rows[index]!),
        Float64Array.from(part, (index) => targets[index]!),
      ),
    );
    return (row) => (Math.abs(row[feature]! - first) <= Math.abs(row[feature]! - second) ? near! : far!)(row);
  }
  return quadratic(rows, targets);
}

function quadratic(rows: readonly Float64Array[], targets: Float64Array): Regression {
  const size = termCount(rows[0]!.length);
  const terms = new Float64Array(size);
  const [gram, moments] = [new Float64Array(size * size), new Float64Array(size)];
  const mean = targets.reduce((sum, target) => sum + target) / targets.length;
  for (const [index, row] of rows.entries()) {
    expand(row, terms);
    for (let a = 0; a < size; a++) {
      const term = terms[a]!;
      moments[a]! += term * (targets[index]! - mean);
      for (let b = 0; b <= a; b++) gram[a * size + b]! += term * terms[b]!;
    }
  }
  // A penalty lets it fit fewer rows than terms, and then explain them by main effects first.
  for (let a = 0; a < size; a++) gram[a * size + a]! += a <= rows[0]!.length ? MAIN_PENALTY : PRODUCT_PENALTY;
  const coefficients = Cholesky.factor(gram, size)!.solve(moments);
  return (row) => mean + dot(coefficients, expand(row, terms));
}

function termCount(features: number): number {
  return 1 + features + (features > MAX_INTERACTING ? features : (features * (features + 1)) / 2);
}

function expand(row: Float64Array, terms: Float64Array): Float64Array {
  const { length } = row;
  let next = 1 + length;
  terms[0] = 1;
  for (let a = 0; a < length; a++) {
    terms[1 + a] = row[a]!;
    for (let b = length > MAX_INTERACTING ? a : 0; b <= a; b++) terms[next++] = row[a]! * row[b]!;
  }
  return terms;
}
