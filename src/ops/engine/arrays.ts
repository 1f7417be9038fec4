import { InputError } from "../../errors/input-error.js";
import {
  ARRAY_TYPES,
  type ElementType,
  elementTypeOf,
  MAX_BUFFER_BYTES,
  sizeOf,
  type TypedArray,
} from "../../problem/elements.js";
import { requireNamed, requireWhole } from "./checks.js";

/** NumPy's name for a type of element. Only its size matters to an operation that moves elements. */
export type DType = ElementType | "bool" | "bfloat16" | "complex64" | "complex128";

const ELEMENT_BYTES: ReadonlyMap<string, number> = new Map([
  ...Object.keys(ARRAY_TYPES).map((type) => [type, sizeOf(type as ElementType)] as const),
  ...Object.entries({ bool: 1, bfloat16: 2, complex64: 8, complex128: 16 }),
]);

export function elementBytesOf(dtype: DType): number {
  requireNamed("dtype", dtype, [...ELEMENT_BYTES.keys()]);
  return ELEMENT_BYTES.get(dtype)!;
}

/** The type of an array's own elements. */
export function dtypeOf(name: string, array: TypedArray): DType {
  const type = elementTypeOf(array);
  if (!type) throw new InputError(`${name} must be a typed array, such as a Float32Array.`);
  return type;
}

/** The bytes of an array with these extents, each of which is checked. */
export function bytesOfShape(shape: readonly number[], elementBytes: number): number {
  return bytesOfExtents(
    Object.fromEntries(Array.from(shape, (extent, axis) => [`shape[${axis}]`, extent])),
    elementBytes,
  );
}

/** The same for extents that have names of their own. */
export function bytesOfExtents(extents: Readonly<Record<string, number>>, elementBytes: number): number {
  for (const [name, extent] of Object.entries(extents)) requireWhole(name, extent, 0);
  const sides = Object.values(extents);
  const bytes = sides.includes(0) ? 0 : sides.reduce((product, extent) => product * extent, elementBytes);
  if (bytes <= MAX_BUFFER_BYTES) return bytes;
  throw new InputError(`${sides.join(" x ")} elements of ${elementBytes} bytes are past the limit of 4 GiB.`);
}

/** The first `bytes` of an array, not copied. Whatever follows them is left alone. */
export function leadingBytes(name: string, array: TypedArray, bytes: number): Uint8Array {
  dtypeOf(name, array);
  if (array.byteLength >= bytes) return new Uint8Array(array.buffer, array.byteOffset, bytes);
  throw new InputError(`${name} is too short: it has ${array.byteLength} bytes, and needs ${bytes}.`);
}

/** The first `bytes` of a source and a destination, which must not overlap. */
export function bytesApart(srcArray: TypedArray, dstArray: TypedArray, bytes: number): [Uint8Array, Uint8Array] {
  const [src, dst] = [leadingBytes("src", srcArray, bytes), leadingBytes("dst", dstArray, bytes)];
  const [from, to] = [src.byteOffset, dst.byteOffset];
  if (src.buffer !== dst.buffer || Math.abs(from - to) >= bytes) return [src, dst];
  throw new InputError("src and dst overlap, and this operation does not work in place.");
}

/** The widest words, of up to 4 bytes, that suit an element's size and where each of the arrays starts. */
export function wordBytesFor(elementBytes: number, ...arrays: readonly Uint8Array[]): 1 | 2 | 4 {
  const bits = arrays.reduce((all, { byteOffset }) => all | (byteOffset % 4), elementBytes % 4);
  return bits % 2 === 1 ? 1 : bits === 2 ? 2 : 4;
}

/** Bytes as integers, which unlike floats carry every NaN unchanged. */
export type Words = Uint8Array | Uint16Array | Int32Array;

export function wordsOf(bytes: Uint8Array, wordBytes: 1 | 2 | 4): Words {
  const Type = wordBytes === 1 ? Uint8Array : wordBytes === 2 ? Uint16Array : Int32Array;
  return new Type(bytes.buffer as ArrayBuffer, bytes.byteOffset, Math.floor(bytes.length / wordBytes));
}
