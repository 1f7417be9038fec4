import { backEndOf } from "../devices/back-ends.js";
import { InputError } from "../errors/input-error.js";
import { requireKnownKeys } from "../errors/known-keys.js";
import { didYouMean } from "../errors/suggestion.js";
import type { Problem } from "../problem/problem.js";
import type { Size } from "../problem/size.js";
import { Space } from "../space/space.js";
import type { Benchmark, Target, Variant } from "./benchmark.js";

export interface SuiteOptions {
  /** "small", "full" (the default), or changes to the full size, such as `{ n: 4096 }`. */
  readonly size?: "small" | "full" | Size | undefined;
  /** It chooses among a kernel's sources, and is where the problem is tuned unless told otherwise. Default "opencl". */
  readonly device?: string | undefined;
}

export interface SuiteKernel {
  readonly name: string;
  readonly summary: string;
  readonly devices: readonly string[];
  readonly sizes: { readonly small: Size; readonly full: Size };
  /** Of a kernel with tuned precisions: a tight, a middling and a loose limit. The middling one is its default. */
  readonly errorLimits?: readonly number[] | undefined;
}

/** A benchmark at one size, for one device. */
export interface Choice {
  readonly benchmark: Benchmark;
  readonly size: Size;
  readonly variant: Variant;
}

const TARGETS: ReadonlyMap<string, Target> = new Map([
  ["opencl", "gpu"],
  ["cuda", "gpu"],
  ["emulator", "gpu"],
  ["c", "c"],
  ["webgpu", "wgsl"],
]);
/** A small size is for trying things out. */
const SMALL_BUDGET = 12;
/** The kernels index with 32-bit integers. */
const MAX_EXTENT = 2 ** 30;
/** References are plain JavaScript. */
const REFERENCE_FLOPS_PER_SECOND = 1e9;
const MAX_REFERENCE_SECONDS = 1800;

/** Roughly. */
export function referenceSecondsOf({ work: { flops = 0, bytes = 0 } = {} }: Problem): number {
  return Math.max(flops, bytes) / REFERENCE_FLOPS_PER_SECOND;
}

/** The suite's kernels. */
export async function suiteKernels(): Promise<SuiteKernel[]> {
  const { BENCHMARKS } = await import("./catalogue.js");
  return BENCHMARKS.map((benchmark) => {
    const { name, summary, sizes, errorLimits } = benchmark;
    return { name, summary, devices: devicesOf(benchmark), sizes, errorLimits };
  });
}

/**
 * A kernel of the suite, with its data and its reference.
 *
 * @example
 * const { best } = await tune(await suiteProblem("gemm", { size: "small", device: "c" }));
 */
export async function suiteProblem(name: string, options: SuiteOptions = {}): Promise<Problem> {
  const { benchmark, size, variant } = await choiceOf(name, options);
  const problem = (await import("./problem.js")).problemOf(benchmark.task(size), variant, size);
  const seconds = referenceSecondsOf(problem);
  if (seconds > MAX_REFERENCE_SECONDS)
    throw new InputError(
      `at this size the reference would take some ${Math.round(seconds / 60)} minutes, and the limit is ${MAX_REFERENCE_SECONDS / 60}.`,
    );
  const sampleBudget = options.size === "small" ? SMALL_BUDGET : undefined;
  return { ...problem, run: { device: options.device, maxError: benchmark.errorLimits?.[1], sampleBudget } };
}

/** Its space alone, without making its data. */
export async function suiteSpace(name: string, options: SuiteOptions = {}): Promise<Space> {
  return new Space((await import("./problem.js")).spaceOfVariant((await choiceOf(name, options)).variant));
}

export async function choiceOf(name: string, options: SuiteOptions): Promise<Choice> {
  requireKnownKeys("the suite's options", options, ["size", "device"]);
  const { BENCHMARKS } = await import("./catalogue.js");
  const benchmark = BENCHMARKS.find((each) => each.name === name);
  if (!benchmark) {
    const advice = didYouMean(
      name,
      BENCHMARKS.map((each) => each.name),
    );
    throw new InputError(`the suite has no kernel ${name}.${advice || ' "kernelsmith suite" lists them.'}`);
  }
  const size = sizeOf(benchmark, options.size);
  return { benchmark, size, variant: variantOf(benchmark, size, options.device) };
}

export function variantOf(benchmark: Benchmark, size: Size, device: string = "opencl"): Variant {
  const target = TARGETS.get(backEndOf(device));
  const variant = target && benchmark[target]?.(size);
  if (variant) return variant;
  throw new InputError(`${benchmark.name} does not run on ${device}, but on ${devicesOf(benchmark).join(", ")}.`);
}

function devicesOf(benchmark: Benchmark): string[] {
  return [...TARGETS].flatMap(([device, target]) => (benchmark[target] ? [device] : []));
}

function sizeOf({ name, sizes }: Benchmark, size: SuiteOptions["size"] = "full"): Size {
  if (size === "small" || size === "full") return sizes[size];
  if (typeof size !== "object" || size === null) {
    const example = Object.entries(sizes.small).map((entry) => entry.join("="));
    throw new InputError(`the size of ${name} is small, full, or some of ${example.join(",")}; not ${size}.`);
  }
  requireKnownKeys(`the size of ${name}`, size, Object.keys(sizes.full));
  for (const [key, value] of Object.entries(size)) {
    if (typeof value !== "number" || !Number.isInteger(value) || value < 1 || value > MAX_EXTENT)
      throw new InputError(`${key} must be a whole number from 1 to 2^30, not ${value}.`);
  }
  return { ...sizes.full, ...size };
}
