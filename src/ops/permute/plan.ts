import { InputError } from "../../errors/input-error.js";
import { requireKnownKeys } from "../../errors/known-keys.js";
import type { TypedArray } from "../../problem/elements.js";
import { bytesApart, type DType, dtypeOf, elementBytesOf } from "../engine/arrays.js";
import { PLAN_KEYS, type PlanFacts, type PlanOptions } from "../engine/operation.js";
import { recentPlan } from "../engine/recent-plans.js";
import { Runner } from "../engine/runner.js";
import { permuteOperation } from "./operation.js";
import { checkedAxes, type Permutation, permutationOf, type Schema, schemaOf } from "./permutation.js";

/** A row-major array, and the order of its axes in the result, as for NumPy's `transpose`. */
export interface PermuteShape {
  readonly shape: readonly number[];
  readonly axes: readonly number[];
  readonly dtype: DType;
}

export interface PermuteOptions extends PermuteShape, PlanOptions {}

export interface PermutePlan extends PlanFacts {
  /** Of the result. */
  readonly shape: readonly number[];
  readonly schema: Schema;
  /** On `c` and `js` it is done when it returns. On other devices, await it. */
  run(src: TypedArray, dst: TypedArray): undefined | Promise<void>;
}

/** The elements in an efficient access, as TTLG counts them: a warp's. */
const WIDTH = 32;

/**
 * Plans a permutation of a tensor's axes, to run as often as you like.
 *
 * @example
 * const plan = await planPermute({ shape: [384, 355, 384], axes: [2, 0, 1], dtype: "float32", effort: "measure" });
 * plan.run(src, dst);
 */
export async function planPermute(options: PermuteOptions): Promise<PermutePlan> {
  const permutation = checked(options);
  const { shape, axes } = options;
  const { bytes } = permutation;
  const runner = await Runner.of(permuteOperation(permutation), options);
  const run: PermutePlan["run"] = (srcArray, dstArray) => {
    const [src, dst] = bytesApart(srcArray, dstArray, bytes);
    return runner.device === "webgpu" && bytes % 4 !== 0 ? runPadded(runner, src, dst) : runner.run({ src, dst });
  };
  return runner.plan({
    shape: checkedAxes(shape, axes).map((axis) => shape[axis]!),
    schema: schemaOf(permutation, WIDTH),
    run,
  });
}

/**
 * Permutes in one call. `dtype` is needed only if an element is not one of the array's own.
 *
 * @example
 * await permute(nhwc, nchw, { shape: [8, 224, 224, 3], axes: [0, 3, 1, 2] });
 */
export async function permute(
  src: TypedArray,
  dst: TypedArray,
  options: Omit<PermuteOptions, "dtype"> & { readonly dtype?: DType | undefined },
): Promise<void> {
  const all = { ...options, dtype: options?.dtype ?? dtypeOf("src", src) };
  if (!options?.dtype && dtypeOf("dst", dst) !== all.dtype) {
    throw new InputError(`src holds ${all.dtype} and dst ${dtypeOf("dst", dst)}. Elements are moved, never converted.`);
  }
  // Wrong arrays are refused before any time goes into a plan.
  bytesApart(src, dst, checked(all).bytes);
  await (await recentPlan(["permute", all], () => planPermute(all))).run(src, dst);
}

function checked(options: PermuteOptions): Permutation {
  requireKnownKeys("the permutation", options, ["shape", "axes", "dtype", ...PLAN_KEYS]);
  return permutationOf(options.shape, options.axes, elementBytesOf(options.dtype));
}

/** WebGPU moves whole 32-bit words. */
async function runPadded(runner: Runner, src: Uint8Array, dst: Uint8Array): Promise<void> {
  const [from, to] = [0, 1].map(() => new Uint8Array(4 * Math.ceil(src.length / 4))) as [Uint8Array, Uint8Array];
  from.set(src);
  await runner.run({ src: from, dst: to });
  dst.set(to.subarray(0, dst.length));
}
