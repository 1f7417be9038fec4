import { readSync } from "node:fs";
import { endianness } from "node:os";
import { getFloat16 } from "@petamoriken/float16";
import { InputError, within } from "../../errors/input-error.js";
import { isGzip, MEBIBYTE, pathOf, readUnpacked, startOfGzip, withFile } from "../../files/read.js";
import { readFully } from "../raw.js";
import { BYTES_OF, HEADER_BYTES, headerIn, type MrcHeader, type MrcType } from "./header.js";

/** A map, an image or a stack in memory. */
export interface Mrc {
  /** With x fastest. */
  readonly data: Float32Array;
  /** Along z, y and x. For a stack, z counts the images. */
  readonly shape: readonly [number, number, number];
  /** In ångströms. */
  readonly pixelSize?: number | undefined;
}

/** A file whose sections are read on demand. It holds nothing open. */
export interface MrcFile extends Omit<Mrc, "data"> {
  readonly path: string;
  /** How its values are stored. */
  readonly type: MrcType;
  /** Sections along z, numbered from 0, as float32 with x fastest. */
  read(first: number, count: number, into?: Float32Array): Float32Array;
}

const MAX_VALUES = 2 ** 30;
const MAX_UNPACKED_BYTES = 2048 * MEBIBYTE;
const CHUNK_VALUES = 2 ** 20;
const INTEGERS = { int8: Int8Array, uint8: Uint8Array, int16: Int16Array, uint16: Uint16Array } as const;

let halves: Float32Array | undefined;

/**
 * Opens an MRC file, and checks that it holds all that its header claims.
 *
 * @example
 * const stack = openMrc("particles.mrcs");
 * for (let index = 0; index < stack.shape[0]; index++) use(stack.read(index, 1));
 */
export function openMrc(file: string | URL): MrcFile {
  const path = pathOf(file);
  const start = new Uint8Array(HEADER_BYTES);
  const size = withFile(path, (descriptor, bytes) => (readSync(descriptor, start) >= 0 ? bytes : 0));
  // A width of 35,615 begins like gzip, but is not followed by its method, 8.
  const unpacked = isGzip(start) && start[2] === 8 ? unpackedMrc(path) : undefined;
  const header = within(path, () => headerIn(unpacked ?? start, unpacked?.length ?? size));
  const { stored, axes, type, pixelSize } = header;
  const shape = [stored[axes[0]]!, stored[axes[1]]!, stored[axes[2]]!] as const;
  const area = shape[1] * shape[2];
  const fetch = (position: number, bytes: Uint8Array): void =>
    unpacked
      ? bytes.set(unpacked.subarray(position, position + bytes.length))
      : withFile(path, (descriptor) => within(path, () => void readFully(descriptor, bytes, position)));
  const room = (values: number): Float32Array => {
    if (values <= MAX_VALUES) return new Float32Array(values);
    throw new InputError(`${path}: ${values} values at once are past the limit of 2^30.`);
  };
  let whole: Float32Array | undefined;
  return {
    ...{ path, shape, type, pixelSize },
    read(first, count, into) {
      if (
        !(Number.isInteger(first) && Number.isInteger(count) && first >= 0 && count >= 0 && first + count <= shape[0])
      )
        throw new InputError(`${path} has ${shape[0]} sections, so it has not ${count} from number ${first}.`);
      const values = into?.subarray(0, count * area) ?? room(count * area);
      if (values.length < count * area) throw new InputError(`${count} sections need room for ${count * area} values.`);
      if (axes[0] !== 0) {
        whole ??= reordered(valuesOf(header, fetch, 0, room(shape[0] * area)), stored, axes);
        values.set(whole.subarray(first * area, (first + count) * area));
      } else {
        valuesOf(header, fetch, first * area, values);
        if (axes[1] !== 1) values.set(reordered(values, [count, stored[1], stored[2]], axes));
      }
      return values;
    },
  };
}

/** Reads a whole MRC file, of up to 2^30 values. */
export function readMrc(file: string | URL): Mrc {
  const { shape, pixelSize, read } = openMrc(file);
  return { data: read(0, shape[0]), shape, pixelSize };
}

/** Reads the header first, so that no more is unpacked than it accounts for. */
function unpackedMrc(path: string): Uint8Array {
  const start = startOfGzip(path, HEADER_BYTES);
  if (start.length < HEADER_BYTES) return readUnpacked(path, MAX_UNPACKED_BYTES);
  const { stored, type, dataOffset } = within(path, () => headerIn(start, Number.MAX_SAFE_INTEGER));
  const claimed = dataOffset + stored[0] * stored[1] * stored[2] * BYTES_OF[type];
  if (claimed > MAX_UNPACKED_BYTES)
    throw new InputError(
      `${path}: its header claims ${claimed} bytes, and the limit for gzip is 2 GiB. Unpack it first.`,
    );
  // Some programs pad a file, or count too few sections.
  const limit = Math.min(MAX_UNPACKED_BYTES, 2 * claimed + 64 * MEBIBYTE);
  return readUnpacked(
    path,
    limit,
    new InputError(`${path} holds far more than its header's ${claimed} bytes. Unpack it first.`),
  );
}

function valuesOf(
  { type, littleEndian, dataOffset }: MrcHeader,
  fetch: (position: number, bytes: Uint8Array) => void,
  first: number,
  values: Float32Array,
): Float32Array {
  const size = BYTES_OF[type];
  const spare = new ArrayBuffer(size === 4 ? 0 : size * Math.min(values.length, CHUNK_VALUES));
  for (let done = 0; done < values.length; done += CHUNK_VALUES) {
    const part = values.subarray(done, done + CHUNK_VALUES);
    const bytes =
      size === 4
        ? Buffer.from(part.buffer, part.byteOffset, part.byteLength)
        : Buffer.from(spare, 0, size * part.length);
    fetch(dataOffset + (first + done) * size, bytes);
    if (size > 1 && littleEndian !== (endianness() === "LE")) bytes[size === 4 ? "swap32" : "swap16"]();
    if (type === "float16") widen(new Uint16Array(spare, 0, part.length), part);
    else if (type !== "float32") part.set(new INTEGERS[type](spare, 0, part.length));
  }
  return values;
}

function widen(bits: Uint16Array, into: Float32Array): void {
  if (!halves) {
    const all = new DataView(Uint16Array.from({ length: 2 ** 16 }, (_, index) => index).buffer);
    halves = Float32Array.from({ length: 2 ** 16 }, (_, index) => getFloat16(all, 2 * index, endianness() === "LE"));
  }
  const table = halves;
  for (let index = 0; index < bits.length; index++) into[index] = table[bits[index]!]!;
}

function reordered(values: Float32Array, stored: readonly number[], axes: MrcHeader["axes"]): Float32Array {
  const strides = [stored[1]! * stored[2]!, stored[2]!, 1];
  const [depth, rows, columns] = axes.map((axis) => stored[axis]!) as [number, number, number];
  const [down, along, across] = axes.map((axis) => strides[axis]!) as [number, number, number];
  const result = new Float32Array(values.length);
  for (let z = 0, at = 0; z < depth; z++)
    for (let y = 0; y < rows; y++)
      for (let x = 0; x < columns; x++) result[at++] = values[z * down + y * along + x * across]!;
  return result;
}
