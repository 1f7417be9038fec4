import { type ElementType, type TypedArray, viewOf } from "./elements.js";

/** The values for a parameter that chooses a floating-point format, the most precise first. */
export const PRECISIONS = ["float64", "float32", "float16", "bfloat16"] as const;

/** The values for the parameter `MATHS`, which chooses the maths functions of kernelsmith/precision.h. */
export const MATHS_POLICIES = ["accurate", "fast", "approximate"] as const;

export type Precision = (typeof PRECISIONS)[number];

/** With C's names, a kernel can use the parameter as a type, as kernels for Kernel Tuner do. */
const NAMES: ReadonlyMap<unknown, Precision> = new Map<string, Precision>([
  ...PRECISIONS.map((precision) => [precision, precision] as const),
  ["double", "float64"],
  ["float", "float32"],
  ["half", "float16"],
  ["__half", "float16"],
  ["__nv_bfloat16", "bfloat16"],
]);

export function precisionNamed(value: unknown): Precision | undefined {
  return NAMES.get(value);
}

/** What holds its bits. JavaScript has no array of bfloat16, and Node's float16 is slow, so both are plain words. */
export function storageOf(precision: Precision): ElementType {
  return precision === "float64" || precision === "float32" ? precision : "uint16";
}

/** Rounds to nearest, and ties to even. What is too large becomes infinite. */
export function narrowed(values: Float64Array, precision: Precision): TypedArray {
  if (precision === "float64") return values;
  if (precision === "float32") return Float32Array.from(values);
  const words = new Uint16Array(values.length);
  const round = precision === "float16" ? halfOf : brainOf;
  for (let index = 0; index < words.length; index++) words[index] = round(bitsRoundedToOdd(values[index]!));
  return words;
}

/** The values in a buffer's bytes, exactly. */
export function widened(bytes: Uint8Array, precision: Precision): Float64Array {
  const stored = viewOf(storageOf(precision), bytes) as Float64Array;
  if (precision === "float64") return stored;
  const values = new Float64Array(stored);
  if (precision === "float32") return values;
  const widen = precision === "float16" ? valueOfHalf : valueOfBrain;
  for (let index = 0; index < values.length; index++) values[index] = widen(stored[index]!);
  return values;
}

const FLOAT = new Float32Array(1);
const BITS = new Uint32Array(FLOAT.buffer);

/** A float32 that is odd wherever it is inexact, so that rounding it again is the same as rounding once. */
function bitsRoundedToOdd(value: number): number {
  FLOAT[0] = value;
  if (FLOAT[0] === value) return BITS[0]!;
  return (BITS[0]! - Number(Math.abs(FLOAT[0]!) > Math.abs(value))) | 1;
}

function shiftedToEven(bits: number, by: number): number {
  return (bits + 2 ** (by - 1) - 1 + ((bits >>> by) & 1)) >>> by;
}

function brainOf(bits: number): number {
  return (bits & 0x7fffffff) > 0x7f800000 ? 0x7fc0 : shiftedToEven(bits, 16);
}

function halfOf(bits: number): number {
  const [sign, size] = [(bits >>> 16) & 0x8000, bits & 0x7fffffff];
  if (size > 0x7f800000) return 0x7e00;
  const exponent = (size >>> 23) - 127;
  if (exponent >= -14) return sign | Math.min(0x7c00, shiftedToEven(size - ((127 - 15) << 23), 13));
  return exponent < -25 ? sign : sign | shiftedToEven((size & 0x7fffff) | 0x800000, -1 - exponent);
}

function valueOfBrain(word: number): number {
  BITS[0] = word << 16;
  return FLOAT[0]!;
}

function valueOfHalf(word: number): number {
  BITS[0] = ((word & 0x8000) << 16) | ((word & 0x7fff) << 13);
  return (word & 0x7c00) === 0x7c00 ? (word & 0x3ff ? Number.NaN : FLOAT[0]! * Infinity) : FLOAT[0]! * 2 ** (127 - 15);
}
