import { endianness } from "node:os";
import { InputError, within } from "../errors/input-error.js";
import { pathOf, withFile } from "../files/read.js";
import {
  ARRAY_TYPES,
  type ArrayType,
  bytesOf,
  type ElementType,
  sizeOf,
  type TypedArray,
  zeros,
} from "../problem/elements.js";
import { generate } from "../problem/generators.js";
import { readNpyHeader } from "./npy-header.js";
import { readFully } from "./raw.js";

const KINDS: Readonly<Record<string, string>> = { b: "uint", u: "uint", i: "int", f: "float", c: "float" };

/**
 * The elements of a NumPy .npy file, in row-major order. With `Type`, they are converted to it.
 *
 * @example
 * input(npy(new URL("image.npy", import.meta.url), Float32Array))
 */
export function npy<T extends TypedArray = TypedArray>(file: string | URL, Type?: ArrayType<T>): T {
  const path = pathOf(file);
  const array = withFile(path, (descriptor, size) => within(path, () => readArray(descriptor, size)));
  if (!Type || array.constructor.name === Type.name) return array as T;
  return generate(Type, array.length, (index) => array[index]!);
}

function readArray(descriptor: number, size: number): TypedArray {
  const { descr, byteOrder, kind, itemBytes, fortranOrder, shape, dataOffset } = readNpyHeader(descriptor, size);
  const lanes = kind === "c" ? 2 : 1;
  const type = `${KINDS[kind]}${(8 * itemBytes) / lanes}` as ElementType;
  if (!(type in ARRAY_TYPES)) throw new InputError(`its elements are not plain numbers: ${descr}`);
  const array = zeros(
    ARRAY_TYPES[type],
    shape.reduce((product, extent) => product * extent, lanes),
  );
  const bytes = readFully(descriptor, bytesOf(array), dataOffset);
  const swapped = byteOrder === (endianness() === "LE" ? ">" : "<");
  if (swapped && sizeOf(type) > 1) Buffer.from(bytes.buffer)[`swap${(8 * sizeOf(type)) as 16 | 32 | 64}`]();
  return fortranOrder && shape.length > 1 ? rowMajor(array, type, lanes, shape) : array;
}

function rowMajor(columnMajor: TypedArray, type: ElementType, lanes: number, shape: readonly number[]): TypedArray {
  const strides = shape.map((_, axis) => shape.slice(0, axis).reduce((product, extent) => product * extent, lanes));
  return generate(ARRAY_TYPES[type], columnMajor.length, (index) => {
    let source = index % lanes;
    for (let rest = Math.floor(index / lanes), axis = shape.length - 1; axis >= 0; axis--) {
      source += (rest % shape[axis]!) * strides[axis]!;
      rest = Math.floor(rest / shape[axis]!);
    }
    return columnMajor[source]!;
  });
}
