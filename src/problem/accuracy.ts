import { InputError, messageOf } from "../errors/input-error.js";
import { requireKnownKeys } from "../errors/known-keys.js";
import { didYouMean } from "../errors/suggestion.js";

export const ERROR_METRICS = ["mre", "nrmse", "nmae", "rmse", "max"] as const;

/** One of ours, or a function that gives 0 for a perfect output and more for a worse one. */
export type ErrorMetric =
  (typeof ERROR_METRICS)[number] | ((actual: Float64Array, expected: Float64Array, name: string) => number);

/** How far outputs are from the reference. A configuration's `error` is that of its worst buffer. */
export interface Accuracy<Name extends PropertyKey = string> {
  /** Default "nrmse". */
  readonly metric?: ErrorMetric | undefined;
  /** Those that are measured, instead of passing or failing `check`. Default: the reference's floating-point ones. */
  readonly buffers?: readonly Name[] | undefined;
  /** They must pass `check` all the same. */
  readonly checked?: boolean | undefined;
}

export function requireSoundAccuracy(accuracy: Accuracy, buffers: readonly string[]): void {
  requireKnownKeys("accuracy", accuracy, ["metric", "buffers", "checked"]);
  const { metric = "nrmse" } = accuracy;
  if (typeof metric !== "function" && !ERROR_METRICS.includes(metric)) {
    const advice =
      didYouMean(String(metric), ERROR_METRICS) || ` It is one of ${ERROR_METRICS.join(", ")}, or a function.`;
    throw new InputError(`there is no error metric ${metric}.${advice}`);
  }
  requireKnownKeys(
    "accuracy.buffers",
    Object.fromEntries([accuracy.buffers ?? []].flat().map((name) => [name, 0])),
    buffers,
  );
}

/** The first element that is NaN or infinite where the reference is not the same, or the other way round; or -1. */
export function firstUnbounded(actual: Float64Array, expected: Float64Array): number {
  for (let index = 0; index < expected.length; index++) {
    const [got, wanted] = [actual[index]!, expected[index]!];
    if (!(Number.isFinite(got) && Number.isFinite(wanted)) && !Object.is(got, wanted)) return index;
  }
  return -1;
}

/**
 * The error of an output. It is infinite if the output has overflowed, or is NaN, where the reference has not.
 *
 * @example
 * errorOf("max", Float64Array.of(1, 2.5), Float64Array.of(1, 2)); // 0.5
 */
export function errorOf(
  metric: ErrorMetric,
  actual: Float64Array,
  expected: Float64Array,
  name: string = "output",
): number {
  if (firstUnbounded(actual, expected) >= 0) return Infinity;
  if (typeof metric === "function") return customError(metric, actual, expected, name);
  const { count, meanSize, meanGap, largestGap } = sizesOf(actual, expected);
  if (largestGap === 0 || largestGap === Infinity || metric === "max") return largestGap;
  // With nothing to be relative to, an error is absolute.
  const scale = meanSize || 1;
  if (metric === "nmae") return meanGap / scale;
  let sum = 0;
  for (let index = 0; index < expected.length; index++) {
    const wanted = expected[index]!;
    if (!Number.isFinite(wanted)) continue;
    const gap = Math.abs(actual[index]! - wanted);
    // Squares are taken relative to the largest, so that they neither overflow nor vanish.
    sum += metric === "mre" ? gap / (Math.abs(wanted) || scale) : (gap / largestGap) ** 2;
  }
  if (metric === "mre") return sum / count;
  return (largestGap * Math.sqrt(sum / count)) / (metric === "nrmse" ? scale : 1);
}

/** Of the elements whose reference is finite. */
function sizesOf(
  actual: Float64Array,
  expected: Float64Array,
): Record<"count" | "meanSize" | "meanGap" | "largestGap", number> {
  const { length } = expected;
  let [count, size, gaps, largestGap] = [0, 0, 0, 0];
  for (let index = 0; index < length; index++) {
    const wanted = expected[index]!;
    if (!Number.isFinite(wanted)) continue;
    const gap = Math.abs(actual[index]! - wanted);
    count++;
    size += Math.abs(wanted) / length;
    gaps += gap / length;
    largestGap = Math.max(largestGap, gap);
  }
  return { count, meanSize: size * (length / count), meanGap: gaps * (length / count), largestGap };
}

function customError(
  metric: Exclude<ErrorMetric, string>,
  actual: Float64Array,
  expected: Float64Array,
  name: string,
): number {
  let error: unknown;
  try {
    error = metric(actual, expected.slice(), name);
  } catch (cause) {
    throw new InputError(`accuracy.metric failed on ${name}: ${messageOf(cause)}`, { cause });
  }
  if (typeof error !== "number" || error < 0)
    throw new InputError(`accuracy.metric must give a number, 0 or more, not ${error}.`);
  return Number.isNaN(error) ? Infinity : error;
}
