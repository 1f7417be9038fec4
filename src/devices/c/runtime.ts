import type { LibraryHandle } from "koffi";
import type { Product } from "../build-cache.js";
import { fencedAllocator } from "../fenced-memory.js";
import { ffi } from "../ffi.js";
import type { HostBuffer } from "../host-memory.js";

/** runtime.c, which explains each of these. A mode is a `fenv_t`. */
export interface Runtime {
  allocate(bytes: number): HostBuffer;
  captureMode(): Uint8Array;
  enterMode(mode: Uint8Array): void;
  leaveMode(): void;
  resetTeam(mode: Uint8Array): void;
}

/** A runtime is never unloaded, so devices that are opened one after another share it. */
const libraries = new Map<string, LibraryHandle>();

export function loadRuntime(product: Product): Runtime {
  const library = libraries.get(product.sum) ?? product.load((path) => ffi().load(path));
  libraries.set(product.sum, library);
  const capture = library.func("void capture_mode(void *)");
  const modeSize = Number(library.func("size_t mode_size()")());
  library.func("void remember_host()")();
  return {
    allocate: fencedAllocator(library),
    captureMode() {
      const mode = new Uint8Array(modeSize);
      capture(mode);
      return mode;
    },
    enterMode: library.func("void enter_mode(void *)"),
    leaveMode: library.func("void leave_mode()"),
    resetTeam: library.func("void reset_team(void *)"),
  };
}
