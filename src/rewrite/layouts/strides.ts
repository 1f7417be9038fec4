// The microbenchmark of Sung and Hwu, "Data Layout Transformation for Structured-Grid Codes on GPU".
import { InputError } from "../../errors/input-error.js";
import { requireKnownKeys } from "../../errors/known-keys.js";
import { input, output, u32 } from "../../problem/arguments.js";
import { generate } from "../../problem/generators.js";
import { defineProblem } from "../../problem/problem.js";
import type { TuneOptions } from "../../tuning/options.js";
import { tune } from "../../tuning/tune.js";

/** Transactions a second, when concurrent requests are so many bytes apart. */
export interface StrideRate {
  readonly bytes: number;
  readonly perSecond: number;
  /** With one burst more between them, which spreads the requests out again. */
  readonly offsetPerSecond: number;
}

export interface Strides {
  readonly rates: readonly StrideRate[];
  /** For a profile's `global.steeringBits`. None if no power of two is slower than its neighbour. */
  readonly steeringBits: { readonly lowest: number; readonly highest: number } | null;
}

const BURST_BITS = 6;
const [GROUPS, STEPS, LONGEST_BITS] = [128, 20_000, 17];
/** Rates that differ by less than this are taken to be the same. */
const NOISE = 1.25;

export function hasStrides(device: string): boolean {
  return /^(?:opencl|cuda)(?::|$)/.test(device);
}

/**
 * Measures how the distance between concurrent requests bears on a device's memory. Results are stored.
 *
 * @example
 * const { rates, steeringBits } = await measureStrides("cuda");
 */
export async function measureStrides(
  device: string,
  options: Pick<TuneOptions, "home" | "fresh" | "signal"> = {},
): Promise<Strides> {
  requireKnownKeys("measureStrides' options", options, ["home", "fresh", "signal"]);
  if (!hasStrides(device)) throw new InputError(`strides can be measured on opencl and cuda, but not on ${device}.`);
  const burst = 2 ** BURST_BITS;
  const powers = Array.from({ length: LONGEST_BITS - BURST_BITS }, (_, index) => 2 * burst * 2 ** index);
  const problem = defineProblem({
    kernel: { file: new URL("strides.cl", import.meta.url), entry: "chase" },
    parameters: { BYTES: powers.flatMap((bytes) => [bytes, bytes + burst]) },
    hostOnly: ["BYTES"],
    launch: { groups: GROUPS, group: 1 },
    args: {
      ends: output(Uint32Array, GROUPS),
      words: input(generate(Uint32Array, (GROUPS * (powers.at(-1)! + burst)) / 4, (index) => index)),
      stride: (p) => u32(p.BYTES / 4),
      steps: u32(STEPS),
    },
    reference: { ends: generate(Uint32Array, GROUPS, (group) => group) },
  });
  const { results } = await tune(problem, { ...options, device, strategy: "exhaustive" });
  options.signal?.throwIfAborted();
  const rateAt = (bytes: number): number => {
    const result = results.find(({ configuration }) => configuration.BYTES === bytes);
    if (result?.status === "ok") return (1000 * GROUPS * STEPS) / Math.min(...result.samplesMs);
    throw new Error(`the strides of ${device} could not be measured: ${(result ?? results[0])?.message}`);
  };
  const rates = powers.map((bytes) => ({ bytes, perSecond: rateAt(bytes), offsetPerSecond: rateAt(bytes + burst) }));
  return { rates, steeringBits: steeringBitsOf(rates) };
}

/**
 * A stride of 2^k leaves the address bits below k alike. Once those are all the steering bits, every request goes to one
 * bank, and a longer stride is no slower. The lowest is taken to be that of a burst of 64 bytes.
 */
export function steeringBitsOf(rates: readonly StrideRate[]): Strides["steeringBits"] {
  const floor = Math.min(...rates.map(({ perSecond }) => perSecond));
  const settled = rates.slice(rates.findLastIndex(({ perSecond }) => perSecond > NOISE * floor) + 1);
  const isSteered =
    settled.length > 0 &&
    settled.length < rates.length &&
    settled.every((each) => each.offsetPerSecond > NOISE * each.perSecond);
  return isSteered ? { lowest: BURST_BITS, highest: Math.log2(settled[0]!.bytes) - 1 } : null;
}
