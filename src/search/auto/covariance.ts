/** How alike the scores of two configurations are expected to be. */
export interface Covariance {
  /** One for each trait. The larger it is, the less a result says about configurations that differ in that trait. */
  readonly weights: Float64Array;
  /** The variance that traits explain. */
  readonly signal: number;
  /** The variance that nothing explains. */
  readonly noise: number;
  /** For each hunch, the variance of the factor by which it enters a score. */
  readonly doubts: Float64Array;
}

/** A configuration as the model sees it: a reading for each trait, then one for each hunch. */
export type Row = readonly number[];

/** The difference of two readings, up to 1. `Math.min` would branch, and be mispredicted. */
export function gapBetween(a: number, b: number): number {
  const gap = Math.abs(a - b);
  return 0.5 * (gap + 1 - Math.abs(gap - 1));
}

export function distanceBetween(a: Row, b: Row, weights: Float64Array): number {
  let sum = 0;
  for (let trait = 0; trait < weights.length; trait++) {
    sum += weights[trait]! * gapBetween(a[trait]!, b[trait]!);
  }
  return sum;
}

export function linearPart(a: Row, b: Row, { weights, doubts }: Covariance): number {
  let sum = 0;
  for (let hunch = 0, at = weights.length; hunch < doubts.length; hunch++, at++)
    sum += doubts[hunch]! * a[at]! * b[at]!;
  return sum;
}

export function covarianceBetween(a: Row, b: Row, covariance: Covariance): number {
  return covariance.signal * Math.exp(-distanceBetween(a, b, covariance.weights)) + linearPart(a, b, covariance);
}
