import { formatCount, formatMetric } from "./figures.js";
import { FASTEST, meets, metricOf } from "./goal.js";
import type { Recording } from "./recording.js";
import { isTimed } from "./result.js";

/** How many working results cannot win, and how near the nearest came if none can. */
export function describeLimits({ results, goal = FASTEST }: Recording): string {
  const working = results.filter(isTimed);
  const missing = working.filter((result) => !meets(result, goal));
  if (missing.length === 0) return "";
  const bounds = Object.entries(goal.limits).flatMap(([name, { min, max }]) => {
    const values = working
      .map((result) => metricOf(result, name))
      .filter(Number.isFinite)
      .sort((a, b) => a - b);
    const nearest = (value: number | undefined): string =>
      missing.length < working.length || value === undefined ? "" : ` (the nearest is ${formatMetric(name, value)})`;
    return [
      ...(min === undefined ? [] : [`${name} of at least ${formatMetric(name, min)}${nearest(values.at(-1))}`]),
      ...(max === undefined ? [] : [`${name} of at most ${formatMetric(name, max)}${nearest(values[0])}`]),
    ];
  });
  return `${formatCount(missing.length)} of those that work cannot win, which needs ${bounds.join(" and ") || "every objective"}.`;
}
