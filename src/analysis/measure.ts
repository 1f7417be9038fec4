import type { Objective } from "../problem/goal.js";
import { sortedQuantile } from "../problem/statistics.js";

/** The objective that scores are ratios of. */
export interface Measure extends Objective {
  /** Added to its values first. It is 0 unless some are not positive, such as the error of an exact result. */
  readonly offset: number;
}

/** An offset puts the least value as far above 0 as it is below the median. */
export function measureOf(objective: Objective, values: readonly number[]): Measure {
  if (values.every((value) => value > 0)) return { ...objective, offset: 0 };
  const sorted = Float64Array.from(values).sort();
  const least = sorted[0]!;
  return { ...objective, offset: (sortedQuantile(sorted, 0.5) - least || sorted.at(-1)! - least || 1) - least };
}

/** Positive, and less is better. */
export function costOf(value: number, { maximise, offset }: Measure): number {
  const size = Math.max(value + offset, offset * Number.EPSILON);
  return maximise ? 1 / size : size;
}

export function valueAt(cost: number, { maximise, offset }: Measure): number {
  return (maximise ? 1 / cost : cost) - offset;
}
