import { expectedImprovement } from "../models/normal.js";

const REACH = 8;
const STEPS_PER_UNIT = 16;
/** For a deviation of 1, by how many deviations the mean is below the best. */
const LOGS = Float64Array.from({ length: 2 * REACH * STEPS_PER_UNIT + 1 }, (_, index) =>
  Math.log(expectedImprovement(0, 1, index / STEPS_PER_UNIT - REACH)),
);

/**
 * The logarithm of the expected improvement, which still tells points apart where the improvement itself rounds to 0.
 * It is read from a table, since working it out took a third of the time of a choice.
 */
export function logExpectedImprovement(mean: number, variance: number, best: number): number {
  const deviation = Math.sqrt(Math.max(variance, 1e-9));
  const z = (best - mean) / deviation;
  if (z >= REACH) return Math.log(best - mean);
  if (z <= -REACH) return Math.log(deviation) + LOGS[0]! - (z * z - REACH * REACH) / 2;
  const place = (z + REACH) * STEPS_PER_UNIT;
  const index = Math.floor(place);
  return Math.log(deviation) + LOGS[index]! + (place - index) * (LOGS[index + 1]! - LOGS[index]!);
}
