import { InputError } from "../../errors/input-error.js";
import { bytesOfShape, type DType, elementBytesOf } from "../engine/arrays.js";
import { requireOneOf, requireWhole } from "../engine/checks.js";
import { shown } from "../engine/shown.js";

export type Wavelet = "haar" | "5/3" | "9/7";
export type Scalar = "int8" | "int16" | "int32" | "float32" | "float64";

/** A checked transform. A signal is an image of one row. */
export interface Transform {
  readonly wavelet: Wavelet;
  readonly inverse: boolean;
  readonly rows: number;
  readonly columns: number;
  readonly levels: number;
  readonly scalar: Scalar;
  /** The scalars in a sample: 2 for complex numbers. */
  readonly channels: number;
  readonly bytes: number;
}

/** A rectangle of coefficients. In a signal, `top` is 0 and `rows` is 1. */
export interface Subband {
  /** The filter along the rows, and in an image then that along the columns: "HL" holds vertical edges. */
  readonly name: "L" | "H" | "LL" | "HL" | "LH" | "HH";
  /** 1 is the finest. */
  readonly level: number;
  readonly top: number;
  readonly left: number;
  readonly rows: number;
  readonly columns: number;
}

const INTEGERS: readonly DType[] = ["int8", "int16", "int32"];
const FLOATS: readonly DType[] = ["float32", "float64", "complex64", "complex128"];
const DTYPES: ReadonlyMap<string, readonly DType[]> = new Map([
  ["haar", [...INTEGERS, ...FLOATS]],
  ["5/3", INTEGERS],
  ["9/7", FLOATS],
]);
/** By then, any axis is down to one sample. */
const MAX_LEVELS = 32;

export function transformOf(
  given: { readonly shape: readonly number[]; readonly wavelet: Wavelet; readonly dtype: DType },
  levels: number,
  inverse: boolean,
): Transform {
  const { shape, wavelet, dtype } = given;
  requireOneOf("wavelet", wavelet, [...DTYPES.keys()]);
  const dtypes = DTYPES.get(wavelet)!;
  const sampleBytes = elementBytesOf(dtype);
  if (!dtypes.includes(dtype)) {
    throw new InputError(`the ${wavelet} wavelet takes ${dtypes.join(", ")}, not ${dtype}. Convert the array first.`);
  }
  if (!Array.isArray(shape) || shape.length < 1 || shape.length > 2) {
    throw new InputError(`shape must be [samples] or [rows, columns], not ${shown(shape)}.`);
  }
  requireWhole("levels", levels, 0, MAX_LEVELS);
  const bytes = bytesOfShape(shape, sampleBytes);
  // A single column lies in memory as a single row does, which is quicker to go along.
  const [rows, columns] = shape.length === 1 || shape[1] === 1 ? [1, shape[0]] : shape;
  const channels = dtype.startsWith("complex") ? 2 : 1;
  const scalar = (channels === 1 ? dtype : dtype === "complex64" ? "float32" : "float64") as Scalar;
  return { wavelet, inverse, rows, columns, levels, scalar, channels, bytes };
}

/** The corner that each level works on, in the order in which they are done. */
export function cornersOf({ rows, columns, levels, inverse }: Transform): { rows: number; columns: number }[] {
  const corners = Array.from({ length: levels }, (_, level) => ({
    rows: lowsOf(rows, level),
    columns: lowsOf(columns, level),
  }));
  return inverse ? corners.reverse() : corners;
}

/** The approximation, and then the details from the coarsest to the finest. */
export function subbandsOf(shape: readonly number[], levels: number): Subband[] {
  const [height, width, isImage] = [shape.at(-2) ?? 1, shape.at(-1)!, shape.length === 2];
  const band = (name: Subband["name"], level: number): Subband => {
    const span = (extent: number, filter: string | undefined): [number, number] => {
      const lows = lowsOf(extent, level);
      return filter === "H" ? [lows, lowsOf(extent, level - 1) - lows] : [0, lows];
    };
    const [[left, columns], [top, rows]] = [span(width, name[0]), span(height, name[1])];
    return { name, level, top, left, rows, columns };
  };
  const details = isImage ? (["HL", "LH", "HH"] as const) : (["H"] as const);
  const finer = Array.from({ length: levels }, (_, done) => details.map((name) => band(name, levels - done)));
  return [band(isImage ? "LL" : "L", levels), ...finer.flat()];
}

function lowsOf(extent: number, level: number): number {
  return Math.ceil(extent / 2 ** level);
}
