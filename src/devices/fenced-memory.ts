import { readFileSync } from "node:fs";
import type { LibraryHandle } from "koffi";
import { Failure } from "./device.js";
import { ffi } from "./ffi.js";
import { type HostBuffer, hostBuffer } from "./host-memory.js";

export function fencedMemorySource(): string {
  return readFileSync(new URL("fenced-memory.h", import.meta.url), "utf8");
}

/** Makes buffers with a library that was built with that source in it. */
export function fencedAllocator(library: LibraryHandle): (bytes: number) => HostBuffer {
  const allocate = library.func("void *ks_allocate(size_t)");
  const release = library.func("void ks_release(void *, size_t)");
  return (bytes) => {
    const address: bigint | null = allocate(bytes);
    if (!address) throw new Failure("launch-error", `there is no memory for a buffer of ${bytes} bytes.`);
    return hostBuffer(new Uint8Array(ffi().view(address, bytes)), () => release(address, bytes));
  };
}
