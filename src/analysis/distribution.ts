import { sortedQuantile } from "../problem/statistics.js";
import { type Landscape, scoreOf } from "./landscape.js";
import { costOf } from "./measure.js";

/** Of the results that work and keep the limits, in the measure's unit. */
export interface Distribution {
  readonly count: number;
  readonly best: number;
  readonly median: number;
  readonly worst: number;
  /** The better one first. */
  readonly quartiles: readonly [number, number];
  /** How many times better the best is than the median. `null` if some values are not positive. */
  readonly bestOverMedian: number | null;
  /** Those that reach `GOOD_SCORE` of the best. */
  readonly good: number;
}

export const GOOD_SCORE: number = 0.95;

export function distributionOf(landscape: Landscape): Distribution {
  const { costs, order, winner, measure } = landscape;
  const values = Float64Array.from(order, (row) => landscape.values[row]!);
  const median = sortedQuantile(values, 0.5);
  return {
    count: order.length,
    best: landscape.values[winner]!,
    median,
    worst: values.at(-1)!,
    quartiles: [sortedQuantile(values, 0.25), sortedQuantile(values, 0.75)],
    bestOverMedian: measure.offset > 0 ? null : costOf(median, measure) / costs[winner]!,
    good: goodRowsOf(landscape).length,
  };
}

export function goodRowsOf(landscape: Landscape): Int32Array {
  return landscape.order.filter((row) => scoreOf(landscape, row) >= GOOD_SCORE);
}
