import { InputError } from "../../errors/input-error.js";
import { requireKnownKeys } from "../../errors/known-keys.js";
import type { TypedArray } from "../../problem/elements.js";
import { type DType, dtypeOf, leadingBytes } from "../engine/arrays.js";
import { BOOLEANS, requireOneOf } from "../engine/checks.js";
import { PLAN_KEYS, type PlanFacts, type PlanOptions } from "../engine/operation.js";
import { recentPlan } from "../engine/recent-plans.js";
import { Runner } from "../engine/runner.js";
import { waveletOperation } from "./operation.js";
import { type Subband, subbandsOf, type Transform, transformOf, type Wavelet } from "./transform.js";

export interface WaveletOptions extends PlanOptions {
  /** [samples], or the [rows, columns] of a row-major image. */
  readonly shape: readonly number[];
  readonly wavelet: Wavelet;
  /** "5/3" takes int8, int16 and int32. "9/7" takes float32, float64, complex64 and complex128. "haar" takes all. */
  readonly dtype: DType;
  /** Default 1. */
  readonly levels?: number | undefined;
  /** Turn coefficients back into samples. */
  readonly inverse?: boolean | undefined;
}

export interface WaveletPlan extends PlanFacts {
  /** Where the coefficients are: the approximation, and then the details from the coarsest to the finest. */
  readonly subbands: readonly Subband[];
  /** On `c` and `js` it is done when it returns. On other devices, await it. */
  run(array: TypedArray): undefined | Promise<void>;
}

/**
 * Plans a discrete wavelet transform in place.
 *
 * @example
 * const plan = await planWavelet({ shape: [4096, 4096], wavelet: "9/7", levels: 5, dtype: "float32" });
 * plan.run(image);
 */
export async function planWavelet(options: WaveletOptions): Promise<WaveletPlan> {
  const transform = checked(options);
  const runner = await Runner.of(waveletOperation(transform), options);
  return runner.plan({
    subbands: subbandsOf(options.shape, transform.levels),
    run: (array: TypedArray) => runner.run({ data: bytesIn(array, transform) }),
  });
}

/**
 * Transforms in one call, and says where the coefficients are. `dtype` defaults to the array's own.
 *
 * @example
 * await waveletTransform(signal, { shape: [signal.length], wavelet: "5/3", levels: 3 });
 * await waveletTransform(signal, { shape: [signal.length], wavelet: "5/3", levels: 3, inverse: true });
 */
export async function waveletTransform(
  array: TypedArray,
  options: Omit<WaveletOptions, "dtype"> & { readonly dtype?: DType | undefined },
): Promise<readonly Subband[]> {
  const all = { ...options, dtype: options?.dtype ?? dtypeOf("array", array) };
  // A wrong array is refused before any time goes into a plan.
  bytesIn(array, checked(all));
  const plan = await recentPlan(["wavelet", all], () => planWavelet(all));
  await plan.run(array);
  return plan.subbands;
}

function checked(options: WaveletOptions): Transform {
  requireKnownKeys("the wavelet transform", options, ["shape", "wavelet", "dtype", "levels", "inverse", ...PLAN_KEYS]);
  const { levels = 1, inverse = false } = options;
  requireOneOf("inverse", inverse, BOOLEANS);
  return transformOf(options, levels, inverse);
}

/** Bytes are taken as they are, since only they can start within an element. */
function bytesIn(array: TypedArray, { scalar, bytes }: Transform): Uint8Array {
  const own = dtypeOf("array", array);
  if (own !== scalar && own !== "uint8") throw new InputError(`array holds ${own}, but the plan is for ${scalar}.`);
  return leadingBytes("array", array, bytes);
}
