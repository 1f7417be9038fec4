import { mean } from "../../problem/statistics.js";
import type { Parameter, Point } from "../../space/parameter.js";
import { areNumbers, magnitudesOf, oddnessOf } from "./traits.js";

/** A guess at scores that needs no measurement. It enters them by a factor that the measurements then settle. */
export interface Hunch {
  read(point: Point): number;
  /** The factor's mean, before any measurement. */
  readonly trust: number;
  /** The factor's variance. */
  readonly doubt: number;
}

/** One parameter's part in a sum. Its readings have mean 0. */
interface Term {
  readonly position: number;
  readonly readings: readonly number[];
}

/** Lets all scores rise or fall together. */
export const LEVEL: Hunch = { read: () => 1, trust: 0, doubt: 10 };

/**
 * What may hold of any kernel. Hardware likes powers of two. The ends of the lists are often all better or all worse
 * than their middles, and so are the extremes of the values' product, which is often the work of a group.
 */
export function hunchesOf(parameters: readonly Parameter[]): Hunch[] {
  const odd = termsOf(parameters, oddnessOf);
  const ends = termsOf(parameters, (values) =>
    values.length > 2 ? magnitudesOf(values).map((magnitude) => (2 * magnitude - 1) ** 2) : undefined,
  );
  const logs = termsOf(parameters, (values) =>
    values.length > 2 && values.every((value) => value > 0) ? values.map(Math.log) : undefined,
  );
  const variance = logs.reduce((sum, { readings }) => sum + mean(readings.map((each) => each ** 2)), 0);
  return [
    LEVEL,
    { read: (point) => sumAt(point, odd) / Math.sqrt(odd.length || 1), trust: 1.1, doubt: 0.2 },
    { read: (point) => sumAt(point, ends) / Math.sqrt(ends.length || 1), trust: 0, doubt: 0.1 },
    { read: (point) => Math.min(4, sumAt(point, logs) ** 2 / (variance || 1)) - 1, trust: 0, doubt: 0.4 },
  ];
}

function termsOf(
  parameters: readonly Parameter[],
  readingsOf: (values: readonly number[]) => readonly number[] | undefined,
): Term[] {
  return parameters.flatMap(({ values }, position) => {
    const readings = areNumbers(values) ? readingsOf(values) : undefined;
    if (!readings) return [];
    const centre = mean(readings);
    return { position, readings: readings.map((reading) => reading - centre) };
  });
}

function sumAt(point: Point, terms: readonly Term[]): number {
  let sum = 0;
  for (const { position, readings } of terms) sum += readings[point[position]!]!;
  return sum;
}
