import { InputError } from "../../errors/input-error.js";
import { bytesOfShape } from "../engine/arrays.js";
import { BOOLEANS, requireOneOf, requireWhole } from "../engine/checks.js";
import { shown } from "../engine/shown.js";
import { productOf } from "./numbers.js";

/** Of the signal. A real one has half a spectrum. */
export type FftDType = "float32" | "float64" | "complex64" | "complex128";
/** Which direction is divided by the number of samples. With "ortho", both are by its root. */
export type FftNorm = "backward" | "ortho" | "forward";
export type Floats = Float32Array | Float64Array;

export const DTYPES: readonly FftDType[] = ["float32", "complex64", "float64", "complex128"];
const NORMS: readonly FftNorm[] = ["backward", "ortho", "forward"];

export interface TransformOptions {
  /** The 1 to 3 extents of one signal, row-major, whichever the direction. */
  readonly shape: readonly number[];
  /** "float32" and "float64" are real transforms, as NumPy's `rfftn` and `irfftn`. */
  readonly dtype: FftDType;
  /** How many signals follow one another. Default 1. */
  readonly batch?: number | undefined;
  readonly inverse?: boolean | undefined;
  /** Default "backward". */
  readonly norm?: FftNorm | undefined;
  /** Lets an inverse real transform work in `src`, instead of in memory of its own. */
  readonly overwrite?: boolean | undefined;
}

export const TRANSFORM_KEYS: readonly string[] = ["shape", "dtype", "batch", "inverse", "norm", "overwrite"];

/** A checked transform. */
export interface Transform {
  readonly shape: readonly number[];
  readonly spectrumShape: readonly number[];
  readonly batch: number;
  readonly isReal: boolean;
  readonly inverse: boolean;
  /** Only where it makes a difference. */
  readonly overwrite: boolean;
  readonly scalar: "float32" | "float64";
  readonly scalarBytes: number;
  readonly scale: number;
  /** In real numbers, for the whole batch. */
  readonly srcLength: number;
  readonly dstLength: number;
}

export function transformOf(options: TransformOptions): Transform {
  const { shape, dtype, batch = 1, inverse = false, norm = "backward", overwrite = false } = options;
  requireShape(shape);
  requireOneOf("dtype", dtype, DTYPES);
  requireWhole("batch", batch, 1);
  requireOneOf("norm", norm, NORMS);
  requireOneOf("inverse", inverse, BOOLEANS);
  requireOneOf("overwrite", overwrite, BOOLEANS);
  const isReal = dtype.startsWith("float");
  const scalarBytes = dtype === "float32" || dtype === "complex64" ? 4 : 8;
  const spectrumShape = isReal ? shape.with(-1, Math.floor(shape.at(-1)! / 2) + 1) : [...shape];
  const spectrumLength = bytesOfShape([batch, ...spectrumShape], 2 * scalarBytes) / scalarBytes;
  const samples = productOf(shape);
  const signalLength = isReal ? batch * samples : spectrumLength;
  return {
    ...{ shape: [...shape], spectrumShape, batch, isReal, inverse, scalarBytes },
    overwrite: overwrite && isReal && inverse && shape.slice(0, -1).some((extent) => extent > 1),
    scalar: scalarBytes === 4 ? "float32" : "float64",
    scale: norm === "ortho" ? 1 / Math.sqrt(samples) : (norm === "backward") === inverse ? 1 / samples : 1,
    srcLength: inverse ? spectrumLength : signalLength,
    dstLength: inverse ? signalLength : spectrumLength,
  };
}

function requireShape(shape: readonly number[]): void {
  if (!Array.isArray(shape) || shape.length < 1 || shape.length > 3) {
    throw new InputError(`shape must be 1 to 3 extents, such as [512, 512], not ${shown(shape)}.`);
  }
  for (const [axis, extent] of shape.entries()) requireWhole(`shape[${axis}]`, extent, 1);
}
