import { inverseNormalCdf } from "../models/normal.js";

/**
 * Replaces times by the normal quantiles of their ranks, with mean 0 and deviation 1, so that neither the unit nor a
 * few very slow results matter. Failures are `Infinity`, and share the last place. NaN stays NaN.
 */
export function scoresOf(times: readonly number[]): Float64Array {
  const order = [...times.keys()].filter((index) => !Number.isNaN(times[index]));
  order.sort((a, b) => times[a]! - times[b]! || 0);
  const scores = new Float64Array(times.length).fill(Number.NaN);
  for (let first = 0, end = 1; first < order.length; first = end++) {
    while (end < order.length && times[order[end]!] === times[order[first]!]) end++;
    const score = inverseNormalCdf((first + end) / 2 / order.length);
    for (let place = first; place < end; place++) scores[order[place]!] = score;
  }
  const deviations = centred(scores);
  const spread = Math.sqrt(order.reduce((sum, index) => sum + deviations[index]! ** 2, 0) / order.length);
  return spread > 1e-9 ? deviations.map((deviation) => deviation / spread) : deviations;
}

/** The score of a time that was observed. Of any other, it is halfway between those on either side. */
export function scoreBelow(time: number, times: readonly number[], scores: Float64Array): number {
  if (time === Infinity) return Infinity;
  const below = Math.max(...scores.filter((_, index) => times[index]! <= time));
  const above = Math.min(...scores.filter((_, index) => times[index]! >= time));
  return below === -Infinity ? Math.min(0, above) : above === Infinity ? below + 1 : (below + above) / 2;
}

/** Less the mean of those that are not NaN. */
export function centred(values: Float64Array): Float64Array {
  const known = values.filter((value) => !Number.isNaN(value));
  const centre = known.reduce((sum, value) => sum + value, 0) / known.length;
  return values.map((value) => value - centre);
}
