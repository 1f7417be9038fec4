// When tuning at run time pays. Petrovič et al., "A benchmark set of highly-efficient CUDA and OpenCL kernels and its
// dynamic autotuning with Kernel Tuning Toolkit", equations 3 to 5.
import { InputError } from "../errors/input-error.js";

/** A search that makes `steps` calls of `meanMs` each, and then has a configuration that takes `goodMs`. */
export interface SearchCost {
  readonly steps: number;
  readonly meanMs: number;
  readonly goodMs: number;
}

/** A gain smaller than this share could not be measured. */
const LEAST_GAP = 0.002;

/** Rounding must not push a whole number up to the next. */
const ceiling = (value: number): number => Math.ceil(value * (1 - 1e-12));

/**
 * The random steps that find a good configuration with some probability, where a `share` of all are good.
 *
 * @example
 * stepsToFind(0.01, 0.9); // 230
 */
export function stepsToFind(share: number, probability: number): number {
  if (share !== 1) requireFraction("share", share);
  requireFraction("probability", probability);
  return Math.max(1, ceiling(Math.log1p(-probability) / Math.log1p(-share)));
}

/**
 * The speed of `calls` calls, the search's among them, over that of knowing the good configuration from the start.
 * The paper prints this ratio upside down.
 *
 * @example
 * relativePerformance({ steps: 100, meanMs: 10, goodMs: 5 }, 900); // 0.9
 */
export function relativePerformance({ steps, meanMs, goodMs }: SearchCost, calls: number): number {
  const searching = Math.min(steps, calls);
  return (calls * goodMs) / (searching * meanMs + (calls - searching) * goodMs);
}

/**
 * The calls after which `relativePerformance` has reached `wanted`.
 *
 * @example
 * callsToRepay({ steps: 100, meanMs: 10, goodMs: 5 }, 0.9); // 900
 */
export function callsToRepay({ steps, meanMs, goodMs }: SearchCost, wanted: number): number {
  requireFraction("the wanted performance", wanted);
  return Math.max(steps, ceiling((wanted * steps * (meanMs / goodMs - 1)) / (1 - wanted)));
}

/**
 * Whether a search should go on, given the times of what it has tried, what a step costs on top of a call, and the calls
 * to come. After n steps the next is better with a chance of 1 / (n + 1), and by about the gap between the best few.
 */
export function paysToGoOn(timesMs: readonly (number | null)[], stepMs: number, calls: number): boolean {
  const [bestMs = 0, ...rest] = timesMs.filter((ms) => ms !== null).sort((a, b) => a - b);
  // Until there are gaps to go by, the hope is for twice the speed.
  const gapMs = rest.length < 3 ? bestMs : (rest[2]! - bestMs) / 3;
  if (gapMs <= LEAST_GAP * bestMs) return false;
  const goodMs = bestMs ** 2 / (bestMs + gapMs);
  const steps = stepsToFind(1 / (timesMs.length + 1), 0.5);
  return calls > steps && relativePerformance({ steps, meanMs: bestMs + stepMs, goodMs }, calls) > goodMs / bestMs;
}

function requireFraction(name: string, value: number): void {
  if (!(value > 0 && value < 1)) throw new InputError(`${name} must be between 0 and 1, not ${value}.`);
}
