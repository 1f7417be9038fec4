import { ffi } from "../devices/ffi.js";
import { type ArrayType, type TypedArray, zeros } from "../problem/elements.js";
import { LINE } from "./cache-line.js";

const HUGE_PAGE = 2 * 2 ** 20;
/** From Linux's <sys/mman.h>. */
const MADV_HUGEPAGE = 14;

let madvise: ((start: Uint8Array, bytes: number, advice: number) => number) | undefined;

/**
 * An array of zeros that starts on a cache line. A large one starts on a huge page, and on Linux asks for huge pages.
 * It is an ordinary typed array, over part of a slightly larger buffer.
 *
 * @example
 * const dst = allocate(Float32Array, 8192 * 8192);
 */
export function allocate<T extends TypedArray>(Type: ArrayType<T>, length: number): T {
  const plain = zeros(Type, length);
  const { byteLength } = plain;
  const alignment = byteLength >= HUGE_PAGE ? HUGE_PAGE : LINE;
  try {
    const koffi = ffi();
    const buffer = new ArrayBuffer(byteLength + alignment);
    const offset = Number(-BigInt(koffi.address(new Uint8Array(buffer))) & BigInt(alignment - 1));
    if (alignment === HUGE_PAGE && process.platform === "linux") {
      madvise ??= koffi.load(null).func("int madvise(void *, size_t, int)");
      madvise!(new Uint8Array(buffer, offset, 1), byteLength, MADV_HUGEPAGE);
    }
    return new Type(buffer, offset, length) as T;
  } catch {
    // Without koffi an address cannot be known, and nothing native will read the array.
    return plain;
  }
}
