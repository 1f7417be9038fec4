import { endianness } from "node:os";
import { abridged, InputError, within } from "../errors/input-error.js";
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
import { readFully } from "./raw.js";

interface Header {
  readonly type: ElementType;
  /** 2 for complex numbers. */
  readonly lanes: number;
  readonly swapped: boolean;
  readonly fortranOrder: boolean;
  readonly shape: readonly number[];
  readonly dataOffset: number;
}

const MAX_HEADER_BYTES = 65_536;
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
  const header = readHeader(descriptor, size);
  const { type, lanes, shape, dataOffset } = header;
  const length = shape.reduce((product, extent) => product * extent, lanes);
  if (length * sizeOf(type) > size - dataOffset) {
    throw new InputError(
      `it is cut short: shape (${shape.join(", ")}) needs ${length * sizeOf(type)} bytes, and it has ${size - dataOffset}.`,
    );
  }
  const array = zeros(ARRAY_TYPES[type], length);
  const bytes = readFully(descriptor, bytesOf(array), dataOffset);
  if (header.swapped && sizeOf(type) > 1) Buffer.from(bytes.buffer)[`swap${(8 * sizeOf(type)) as 16 | 32 | 64}`]();
  return header.fortranOrder && shape.length > 1 ? rowMajor(array, header) : array;
}

function readHeader(descriptor: number, size: number): Header {
  const start = Buffer.from(readFully(descriptor, new Uint8Array(Math.min(size, 12)), 0));
  if (start.length < 12 || start.toString("latin1", 0, 6) !== "\x93NUMPY") {
    const archive = start.toString("latin1", 0, 2) === "PK";
    throw new InputError(
      archive ? "it is a .npz archive. Unzip it, and name one of its arrays." : "it is not a .npy file.",
    );
  }
  const version = start[6]!;
  if (version < 1 || version > 3)
    throw new InputError(`it has version ${version} of the .npy format; 1 to 3 are read.`);
  const [offset, length] = version === 1 ? [10, start.readUInt16LE(8)] : [12, start.readUInt32LE(8)];
  if (length > MAX_HEADER_BYTES)
    throw new InputError(`its header claims ${length} bytes; the limit is ${MAX_HEADER_BYTES}.`);
  const text = new TextDecoder().decode(readFully(descriptor, new Uint8Array(length), offset));
  const entry = (key: string, value: string): string[] | undefined =>
    new RegExp(`['"]${key}['"]\\s*:\\s*${value}`).exec(text)?.slice(1);

  const extents = entry("shape", "\\(([\\dL,\\s]*)\\)")?.[0];
  const order = entry("fortran_order", "(True|False)")?.[0];
  if (extents === undefined || !order) throw new InputError(`its header is damaged: ${abridged(text.trim())}`);
  const [byteOrder, kind = "", bytes] = entry("descr", `['"]([<>|=]?)([buifc])(\\d+)['"]`) ?? [];
  const lanes = kind === "c" ? 2 : 1;
  const type = `${KINDS[kind]}${(8 * Number(bytes)) / lanes}`;
  if (!(type in ARRAY_TYPES)) throw new InputError(`its elements are not plain numbers: ${abridged(text.trim())}`);
  return {
    type: type as ElementType,
    lanes,
    swapped: byteOrder === (endianness() === "LE" ? ">" : "<"),
    fortranOrder: order === "True",
    shape: extents.match(/\d+/g)?.map(Number) ?? [],
    dataOffset: offset + length,
  };
}

function rowMajor(columnMajor: TypedArray, { type, lanes, shape }: Header): TypedArray {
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
