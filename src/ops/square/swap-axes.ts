import { requireKnownKeys } from "../../errors/known-keys.js";
import type { TypedArray } from "../../problem/elements.js";
import { type DType, dtypeOf, elementBytesOf, leadingBytes } from "../engine/arrays.js";
import { PLAN_KEYS, type PlanFacts, type PlanOptions } from "../engine/operation.js";
import { recentPlan } from "../engine/recent-plans.js";
import { Runner } from "../engine/runner.js";
import { squaresOperation } from "./operation.js";
import { type Squares, squaresOf } from "./squares.js";

export interface SwapAxesOptions extends PlanOptions {
  /** Row-major, with 2 or 3 extents. */
  readonly shape: readonly number[];
  /** As in NumPy's `transpose`: [1, 0], [1, 0, 2], [0, 2, 1] or [2, 1, 0]. The two that move have one extent. */
  readonly axes: readonly number[];
  readonly dtype: DType;
}

export interface SwapAxesPlan extends PlanFacts {
  /** On `c` and `js` it is done when it returns. On other devices, await it. */
  run(array: TypedArray): undefined | Promise<void>;
}

const KEYS: readonly string[] = ["shape", "axes", "dtype", ...PLAN_KEYS];

/**
 * Plans to swap two axes of equal extent in place, which for two dimensions transposes a square matrix.
 *
 * @example
 * const plan = await planSwapAxesInPlace({ shape: [256, 100, 256], axes: [2, 1, 0], dtype: "float32" });
 * plan.run(volume);
 */
export async function planSwapAxesInPlace(options: SwapAxesOptions): Promise<SwapAxesPlan> {
  requireKnownKeys("planSwapAxesInPlace's argument", options, KEYS);
  return planOf(squaresOf(options.shape, options.axes, elementBytesOf(options.dtype)), options);
}

/**
 * Swaps two axes of equal extent in place, in one call. `dtype` defaults to the array's own.
 *
 * @example
 * await swapAxesInPlace(image, { shape: [1024, 1024, 3], axes: [1, 0, 2] });
 */
export async function swapAxesInPlace(
  array: TypedArray,
  options: Omit<SwapAxesOptions, "dtype"> & { readonly dtype?: DType | undefined },
): Promise<void> {
  requireKnownKeys("swapAxesInPlace's options", options, KEYS);
  const { shape, axes, dtype = dtypeOf("array", array), ...planning } = options;
  const squares = squaresOf(shape, axes, elementBytesOf(dtype));
  // A short array is refused before anything is compiled or measured.
  leadingBytes("array", array, squares.bytes);
  const plan = await recentPlan(["swap-axes", squares, planning], () => planOf(squares, planning));
  await plan.run(array);
}

async function planOf(squares: Squares, options: PlanOptions): Promise<SwapAxesPlan> {
  const runner = await Runner.of(squaresOperation(squares), options);
  return runner.plan({ run: (array: TypedArray) => runner.run({ data: leadingBytes("array", array, squares.bytes) }) });
}
