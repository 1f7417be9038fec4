import type { Product } from "../build-cache.js";
import { Failure } from "../device.js";
import { fencedAllocator } from "../fenced-memory.js";
import { ffi, type NativeFunction } from "../ffi.js";
import type { HostBuffer } from "../host-memory.js";
import type { ModuleDescription } from "./launch-text.js";

/** A kernel's library, loaded. */
export interface Module {
  describe(): ModuleDescription;
  /** Runs a launch to its end, and gives why it failed, if it did. */
  launch(text: string): string | null;
  release(): void;
}

interface Runtime extends Readonly<Record<"open" | "error" | "close" | "describe" | "launch", NativeFunction>> {
  allocate(bytes: number): HostBuffer;
}

/** A process has one runtime, since kernels find its functions by their names alone. */
let runtime: Runtime | undefined;
/** A library that is loaded twice announces its variables once, so its users share it. */
const modules = new Map<string, { readonly handle: bigint; users: number }>();

export function allocate(ownLibrary: Product, bytes: number): HostBuffer {
  runtime ??= ownLibrary.load(loadRuntime);
  return runtime.allocate(bytes);
}

export function loadModule(ownLibrary: Product, library: Product): Module {
  runtime ??= ownLibrary.load(loadRuntime);
  const { open, error, close, describe, launch } = runtime;
  const openOrFail = (path: string): bigint => {
    const opened: bigint | null = open(path);
    if (!opened) throw new Failure("compile-error", String(error()).replace(`${path}: `, ""));
    return opened;
  };
  const loaded = modules.get(library.sum) ?? { handle: library.load(openOrFail), users: 0 };
  const { handle } = loaded;
  loaded.users++;
  modules.set(library.sum, loaded);
  return {
    describe: () => JSON.parse(describe(handle)),
    launch: (text) => launch(handle, text),
    release() {
      if (--loaded.users > 0) return;
      modules.delete(library.sum);
      close(handle);
    },
  };
}

function loadRuntime(path: string): Runtime {
  const library = ffi().load(path, { global: true });
  return {
    allocate: fencedAllocator(library),
    open: library.func("void *ks_open(const char *)"),
    error: library.func("const char *ks_open_error()"),
    close: library.func("void ks_close(void *)"),
    describe: library.func("const char *ks_describe(void *)"),
    launch: library.func("const char *ks_launch(void *, const char *)"),
  };
}
