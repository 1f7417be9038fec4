import { requireKnownKeys } from "../../errors/known-keys.js";
import type { TypedArray } from "../../problem/elements.js";
import { bytesOfExtents, type DType, dtypeOf, elementBytesOf, leadingBytes } from "../engine/arrays.js";
import { type Operation, PLAN_KEYS, type PlanFacts, type PlanOptions } from "../engine/operation.js";
import { recentPlan } from "../engine/recent-plans.js";
import { Runner } from "../engine/runner.js";
import { squareOperation } from "../square/operation.js";
import { dataBytesOf, type Matrix, scratchBytesOf, withUsefulRoom } from "./matrix.js";
import { rectangleOperation } from "./operation.js";

export interface TransposeInPlaceOptions extends PlanOptions {
  /** Of the row-major matrix, before it is transposed. */
  readonly rows: number;
  readonly columns: number;
  readonly dtype: DType;
  /** Spare elements that follow the matrix in its array, and may be overwritten by padding. Default 0. */
  readonly room?: number | undefined;
}

export interface TransposeInPlacePlan extends PlanFacts {
  /** The memory that a run uses besides the array: at most 2% of the matrix, or 1 MB if that is more. */
  readonly extraBytes: number;
  /** On `c` and `js` it is done when it returns. On other devices, await it. */
  run(matrix: TypedArray): undefined | Promise<void>;
}

const KEYS = ["rows", "columns", "dtype", "room", ...PLAN_KEYS];

/**
 * Plans to turn a row-major matrix of `rows` by `columns` into its transpose, in the same array.
 *
 * @example
 * const plan = await planTransposeInPlace({ rows: 6203, columns: 6607, dtype: "float32" });
 * plan.run(matrix); // now 6607 by 6203
 */
export async function planTransposeInPlace(options: TransposeInPlaceOptions): Promise<TransposeInPlacePlan> {
  const matrix = matrixOf(options);
  const { operation, dataBytes, extraBytes } = operationFor(matrix);
  const runner = await Runner.of(operation, options);
  return runner.plan({
    extraBytes,
    run: (array: TypedArray) => runner.run({ data: bytesIn(array, matrix).subarray(0, dataBytes) }),
  });
}

/**
 * Transposes a row-major matrix in its own array. `dtype` is by default that of the array.
 *
 * @example
 * const matrix = Float32Array.of(1, 2, 3, 4, 5, 6);
 * await transposeInPlace(matrix, { rows: 2, columns: 3 }); // 1, 4, 2, 5, 3, 6
 */
export async function transposeInPlace(
  matrix: TypedArray,
  options: Omit<TransposeInPlaceOptions, "dtype"> & { readonly dtype?: DType | undefined },
): Promise<void> {
  requireKnownKeys("the transposition", options, KEYS);
  const full = { ...options, dtype: options.dtype ?? dtypeOf("matrix", matrix) };
  // A short array is refused before any time goes into a plan.
  bytesIn(matrix, matrixOf(full));
  const plan = await recentPlan(["transposeInPlace", full], () => planTransposeInPlace(full));
  await plan.run(matrix);
}

/** The operation that suits a matrix, the bytes of the array that it takes as `data`, and those that it needs besides. */
function operationFor(given: Matrix): { operation: Operation; dataBytes: number; extraBytes: number } {
  if (given.rows === given.columns) {
    const operation = squareOperation(given.rows, given.elementBytes);
    return { operation, dataBytes: operation.bytes, extraBytes: 0 };
  }
  const matrix = withUsefulRoom(given);
  return { operation: rectangleOperation(matrix), dataBytes: dataBytesOf(matrix), extraBytes: scratchBytesOf(matrix) };
}

function matrixOf(options: TransposeInPlaceOptions): Matrix {
  requireKnownKeys("the transposition", options, KEYS);
  const { rows, columns, dtype, room = 0 } = options;
  const elementBytes = elementBytesOf(dtype);
  bytesOfExtents({ rows, columns }, elementBytes);
  bytesOfExtents({ room }, elementBytes);
  return { rows, columns, elementBytes, room };
}

function bytesIn(array: TypedArray, matrix: Matrix): Uint8Array {
  return leadingBytes(matrix.room > 0 ? "matrix, with its room," : "matrix", array, dataBytesOf(matrix));
}
