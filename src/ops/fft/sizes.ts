import { InputError } from "../../errors/input-error.js";
import { requireKnownKeys } from "../../errors/known-keys.js";
import { requireOneOf, requireWhole } from "../engine/checks.js";
import { shown } from "../engine/shown.js";
import { cyclesOfPasses } from "./cost.js";
import { leastBy, smoothBetween } from "./numbers.js";
import { LARGEST_RADIX } from "./radices.js";

export interface FastFftSizeOptions {
  readonly change: "pad" | "crop";
  /** The most that an extent may change, as a share of it, such as 0.1. Default: as far as the next power of two. */
  readonly maxChange?: number | undefined;
}

/** The cycles for each number that do not depend on the radices. */
const MOVING_CYCLES = 16;

/**
 * The even size near `n` whose transform should be quickest, with a penalty for the samples that cropping loses. If
 * `maxChange` leaves no even size, it is `n`.
 *
 * @example
 * fastFftSize(3710, { change: "pad", maxChange: 0.1 });
 */
export function fastFftSize(n: number, options: FastFftSizeOptions): number {
  requireWhole("n", n, 1);
  requireKnownKeys("fastFftSize", options, ["change", "maxChange"]);
  const sizes = sizesNear(n, options).filter((size) => size % 2 === 0);
  if (sizes.length === 0) return n;
  return leastBy(sizes, (size) => costOfExtent(size, n));
}

/** Ranks the sizes for one axis, whatever the others are. */
export function costOfExtent(size: number, original: number): number {
  return size * (MOVING_CYCLES + cyclesOfPasses(size, LARGEST_RADIX)) * lossOf(size, original);
}

/** Cropping always saves time, so each 1% of the samples that is lost must make the others 2% quicker. */
export function lossOf(size: number, original: number): number {
  return Math.max(1, original / size) ** 3;
}

/** The even smooth sizes that the options allow. Where there is none, the nearest even ones. */
export function sizesNear(n: number, { change, maxChange }: FastFftSizeOptions): number[] {
  requireOneOf("change", change, ["pad", "crop"]);
  if (maxChange !== undefined && !(typeof maxChange === "number" && maxChange >= 0)) {
    throw new InputError(`maxChange must be a share of the size, 0 or more, such as 0.1, not ${shown(maxChange)}.`);
  }
  const reach = Math.floor(n * (maxChange ?? 1) + 1e-9);
  const [least, most] =
    change === "pad"
      ? [n, Math.min(n + reach, Math.max(2, 2 ** Math.ceil(Math.log2(n))))]
      : [Math.max(n - reach, 2 ** Math.floor(Math.log2(n))), n];
  const smooth = smoothBetween(least, most).filter((size) => size % 2 === 0);
  if (smooth.length > 0) return smooth;
  const nearest = Array.from({ length: Math.min(32, most - least + 1) }, (_, step) =>
    change === "pad" ? n + step : n - step,
  );
  return nearest.filter((size) => size % 2 === 0);
}
