import { Cholesky } from "../models/cholesky.js";
import { type Covariance, distanceBetween, gapBetween, linearPart, type Row } from "./covariance.js";

const FIRST_STRIDE = 0.25;
/** Of the belief about the signal's logarithm. That about each other logarithm is 1. */
const SIGNAL_VARIANCE = 0.5;

/**
 * Moves a covariance towards the most probable one, given the scores and a log-normal belief around `expected`.
 * The steps are Riedmiller and Braun's Rprop, which needs no tuning to the gradient's scale.
 */
export function fitted(
  start: Covariance,
  expected: Covariance,
  rows: readonly Row[],
  scores: Float64Array,
  steps: number,
): Covariance {
  const [logs, centre] = [logsOf(start), logsOf(expected)];
  const strides = new Float64Array(logs.length).fill(FIRST_STRIDE);
  const previous = new Float64Array(logs.length);
  const covarianceAt = (): Covariance => {
    const values = logs.map(Math.exp);
    return { ...start, weights: values.subarray(2), signal: values[0]!, noise: Math.max(1e-4, values[1]!) };
  };
  for (let step = 0; step < steps; step++) {
    const slopes = likelihoodSlopes(covarianceAt(), rows, scores);
    if (!slopes) return start;
    for (let index = 0; index < logs.length; index++) {
      const slope = slopes[index]! - (logs[index]! - centre[index]!) / (index === 0 ? SIGNAL_VARIANCE : 1);
      strides[index]! *= slope * previous[index]! < 0 ? 0.5 : 1.2;
      logs[index]! += Math.sign(slope) * strides[index]!;
      previous[index] = slope;
    }
  }
  return covarianceAt();
}

function logsOf({ signal, noise, weights }: Covariance): Float64Array {
  return Float64Array.of(signal, noise, ...weights).map(Math.log);
}

/** The gradient of the log marginal likelihood in `logsOf`: Rasmussen and Williams, equation 5.9. */
function likelihoodSlopes(
  covariance: Covariance,
  rows: readonly Row[],
  scores: Float64Array,
): Float64Array | undefined {
  const { weights, signal, noise } = covariance;
  const { length } = rows;
  const [smooth, matrix] = [new Float64Array(length * length), new Float64Array(length * length)];
  for (let i = 0; i < length; i++) {
    for (let j = 0, at = i * length; j <= i; j++, at++) {
      smooth[at] = signal * Math.exp(-distanceBetween(rows[i]!, rows[j]!, weights));
      matrix[at] = smooth[at]! + linearPart(rows[i]!, rows[j]!, covariance) + (i === j ? noise : 0);
    }
  }
  const factor = Cholesky.factor(matrix, length);
  if (!factor) return undefined;
  const [alpha, inverse] = [factor.solve(scores), factor.inverse()];
  const slopes = new Float64Array(2 + weights.length);
  for (let i = 0; i < length; i++) {
    const a = rows[i]!;
    const own = (alpha[i]! ** 2 - inverse[i * length + i]!) / 2;
    slopes[0]! += own * signal;
    slopes[1]! += own * noise;
    for (let j = 0, at = i * length; j < i; j++, at++) {
      const pull = (alpha[i]! * alpha[j]! - inverse[at]!) * smooth[at]!;
      const b = rows[j]!;
      slopes[0]! += pull;
      for (let trait = 0; trait < weights.length; trait++) {
        slopes[2 + trait]! -= pull * gapBetween(a[trait]!, b[trait]!);
      }
    }
  }
  for (let trait = 0; trait < weights.length; trait++) slopes[2 + trait]! *= weights[trait]!;
  return slopes;
}
