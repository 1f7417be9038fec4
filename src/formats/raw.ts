import { readSync } from "node:fs";
import { InputError, within } from "../errors/input-error.js";
import { pathOf, withFile } from "../files/read.js";
import { type ArrayType, bytesOf, type TypedArray, zeros } from "../problem/elements.js";

const MAX_READ = 2 ** 30;

/**
 * A file of bare elements in this machine's byte order, as `fwrite` or NumPy's `tofile` leaves it.
 *
 * @example
 * input(raw(new URL("atoms.bin", import.meta.url), Float32Array))
 */
export function raw<T extends TypedArray>(file: string | URL, Type: ArrayType<T>): T {
  const path = pathOf(file);
  const { BYTES_PER_ELEMENT: elementBytes } = zeros(Type, 0);
  return withFile(path, (descriptor, size) =>
    within(path, () => {
      if (size % elementBytes !== 0)
        throw new InputError(`its ${size} bytes are not a whole number of ${elementBytes}-byte elements.`);
      const array = zeros(Type, size / elementBytes);
      readFully(descriptor, bytesOf(array), 0);
      return array;
    }),
  );
}

export function readFully(descriptor: number, bytes: Uint8Array, position: number): Uint8Array {
  for (let done = 0; done < bytes.length; ) {
    const length = readSync(descriptor, bytes, done, Math.min(MAX_READ, bytes.length - done), position + done);
    if (length === 0) throw new InputError(`it is cut short, at byte ${position + done}.`);
    done += length;
  }
  return bytes;
}
