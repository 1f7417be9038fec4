import { InputError } from "../errors/input-error.js";
import { mean } from "../problem/statistics.js";

export interface TTest {
  /** Positive if the first sample's mean is the larger. */
  readonly t: number;
  /** Two-sided. */
  readonly p: number;
}

/** Means that differ by less than this share differ by rounding. */
const ROUNDING = 1e-12;

/**
 * Student's test of two independent samples, with their variances pooled.
 *
 * @example
 * tTest([0.9, 0.95, 1], [0.6, 0.7, 0.65]).p; // 0.0018
 */
export function tTest(a: readonly number[], b: readonly number[]): TTest {
  if (a.length < 2 || b.length < 2) throw new InputError("a t-test needs at least 2 values in each sample.");
  const [gap, freedom] = [mean(a) - mean(b), a.length + b.length - 2];
  if (Math.abs(gap) <= ROUNDING * Math.abs(mean(a))) return { t: 0, p: 1 };
  const t = gap / Math.sqrt(((squaresOf(a) + squaresOf(b)) / freedom) * (1 / a.length + 1 / b.length));
  return { t, p: Math.max(0, 1 - massWithin(Math.atan(Math.abs(t) / Math.sqrt(freedom)), freedom)) };
}

/** Half the width of the mean's 95% confidence interval. */
export function marginOf(sample: readonly number[]): number {
  const freedom = sample.length - 1;
  let angle = Math.PI / 4;
  for (let step = angle / 2; step > 1e-14; step /= 2) angle += massWithin(angle, freedom) < 0.95 ? step : -step;
  return Math.tan(angle) * Math.sqrt(squaresOf(sample) / sample.length);
}

function squaresOf(sample: readonly number[]): number {
  const centre = mean(sample);
  return sample.reduce((sum, value) => sum + (value - centre) ** 2, 0);
}

/** The chance that |t| is below sqrt(freedom) tan(angle). For whole degrees of freedom it is a finite series in the cosine. */
function massWithin(angle: number, freedom: number): number {
  const [isOdd, cosine] = [freedom % 2 === 1, Math.cos(angle)];
  let sum = 0;
  for (let power = isOdd ? 1 : 0, term = cosine ** power; power <= freedom - 2; power += 2) {
    sum += term;
    term *= (cosine ** 2 * (power + 1)) / (power + 2);
  }
  return isOdd ? (angle + Math.sin(angle) * sum) / (Math.PI / 2) : Math.sin(angle) * sum;
}
