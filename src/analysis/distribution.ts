import { sortedQuantile } from "../problem/statistics.js";
import { type Landscape, scoreOf, turned } from "./landscape.js";

/** Of the results that work and keep the limits, in the measure's unit. */
export interface Distribution {
  readonly count: number;
  readonly best: number;
  readonly median: number;
  readonly worst: number;
  /** The better one first. */
  readonly quartiles: readonly [number, number];
  /** How many times better the best is than the median. */
  readonly bestOverMedian: number;
  /** Those that reach `GOOD_SCORE` of the best. */
  readonly good: number;
}

export const GOOD_SCORE: number = 0.95;

export function distributionOf(landscape: Landscape): Distribution {
  const { costs, order, winner, measure } = landscape;
  const values = Float64Array.from(order, (row) => turned(costs[row]!, measure));
  const median = sortedQuantile(values, 0.5);
  return {
    count: order.length,
    best: turned(costs[winner]!, measure),
    median,
    worst: values.at(-1)!,
    quartiles: [sortedQuantile(values, 0.25), sortedQuantile(values, 0.75)],
    bestOverMedian: turned(median, measure) / costs[winner]!,
    good: goodRowsOf(landscape).length,
  };
}

export function goodRowsOf(landscape: Landscape): Int32Array {
  return landscape.order.filter((row) => scoreOf(landscape, row) >= GOOD_SCORE);
}
