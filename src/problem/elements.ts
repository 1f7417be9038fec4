import { Float16Array } from "#float16";
import { InputError } from "../errors/input-error.js";

export type ElementType = `${"int" | "uint"}${8 | 16 | 32 | 64}` | `float${16 | 32 | 64}`;

/** The array that holds each type of element. */
export const ARRAY_TYPES: Readonly<Record<ElementType, ArrayType>> = {
  int8: Int8Array,
  uint8: Uint8Array,
  int16: Int16Array,
  uint16: Uint16Array,
  int32: Int32Array,
  uint32: Uint32Array,
  int64: BigInt64Array,
  uint64: BigUint64Array,
  float16: Float16Array,
  float32: Float32Array,
  float64: Float64Array,
};

export type TypedArray =
  | Int8Array
  | Uint8Array
  | Uint8ClampedArray
  | Int16Array
  | Uint16Array
  | Int32Array
  | Uint32Array
  | BigInt64Array
  | BigUint64Array
  | Float16Array
  | Float32Array
  | Float64Array;

/** `Float32Array`, `Int32Array` and their kin. */
export interface ArrayType<T extends TypedArray = TypedArray> {
  readonly name: string;
  readonly prototype: T;
  readonly BYTES_PER_ELEMENT: number;
  new (length: number): TypedArray;
  new (buffer: ArrayBuffer, byteOffset: number, length: number): TypedArray;
}

/** The most that Node 20 can hold in one array of bytes, less room for a guard zone. */
export const MAX_BUFFER_BYTES: number = 2 ** 32 - 2 ** 16;

const TYPES_BY_TAG: ReadonlyMap<unknown, ElementType> = new Map<string, ElementType>([
  ...Object.entries(ARRAY_TYPES).map(([type, { name }]): [string, ElementType] => [name, type as ElementType]),
  ["Uint8ClampedArray", "uint8"],
]);

/** The type of an array's elements, or `undefined` for anything but a typed array. */
export function elementTypeOf(array: unknown): ElementType | undefined {
  // The tag, unlike `instanceof`, also recognises arrays from another realm, and Node's own Float16Array.
  return TYPES_BY_TAG.get((array as TypedArray | undefined)?.[Symbol.toStringTag]);
}

export function sizeOf(type: ElementType): number {
  return ARRAY_TYPES[type].BYTES_PER_ELEMENT;
}

export function isFloat(type: ElementType): boolean {
  return type.startsWith("float");
}

/** Whether JavaScript holds the type's values as `bigint`. */
export function isWide(type: ElementType): boolean {
  return type === "int64" || type === "uint64";
}

/** An array of zeros, refused if it is past the limit. */
export function zeros<T extends TypedArray>(Type: ArrayType<T>, length: number): T {
  if (typeof Type !== "function" || !Type.BYTES_PER_ELEMENT) {
    const given = typeof Type === "object" && Type !== null ? "an array or object" : String(Type).slice(0, 40);
    throw new InputError(`expected an array type such as Float32Array, not ${given}.`);
  }
  if (!Number.isSafeInteger(length) || length < 0) {
    throw new InputError(`a buffer's length must be a whole number, not ${length}.`);
  }
  const bytes = length * Type.BYTES_PER_ELEMENT;
  if (bytes > MAX_BUFFER_BYTES) throw new InputError(`a buffer of ${bytes} bytes is past the limit of 4 GiB.`);
  return new Type(length) as T;
}

/** The bytes of an array, not copied. */
export function bytesOf(array: TypedArray): Uint8Array {
  return new Uint8Array(array.buffer, array.byteOffset, array.byteLength);
}

/** The elements in some bytes, not copied. */
export function viewOf(type: ElementType, bytes: Uint8Array): TypedArray {
  return new ARRAY_TYPES[type](bytes.buffer as ArrayBuffer, bytes.byteOffset, bytes.length / sizeOf(type));
}

/** Sets every element from its index. Integer types drop the fraction, as C does, and hold 0 for NaN and infinity. */
export function fillWith<T extends TypedArray>(array: T, element: (index: number) => number | bigint): T {
  const target = array as { [index: number]: number | bigint };
  const { length } = array;
  if (isWide(elementTypeOf(array)!)) {
    for (let index = 0; index < length; index++) {
      const value = element(index);
      target[index] = typeof value === "bigint" ? value : BigInt(Math.trunc(value % Infinity) || 0);
    }
  } else {
    for (let index = 0; index < length; index++) target[index] = Number(element(index));
  }
  return array;
}
