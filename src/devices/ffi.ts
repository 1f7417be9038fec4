import { createRequire } from "node:module";
import type * as Koffi from "koffi";
import { messageOf } from "../errors/input-error.js";
import { Unavailable } from "./device.js";

export type NativeFunction = ReturnType<Koffi.LibraryHandle["func"]>;

let loaded: typeof Koffi | undefined;

/** Whether a call that runs beside the event loop has the stack that a compiler needs. */
export function hasRoomAside(): boolean {
  return ffi().config().async_stack_size! >= 8 * 2 ** 20;
}

/** The foreign-function library, loaded at first use. */
export function ffi(): typeof Koffi {
  if (loaded) return loaded;
  try {
    loaded = createRequire(import.meta.url)("koffi") as typeof Koffi;
  } catch (error) {
    throw new Unavailable(
      `koffi, which calls native code, did not load: ${messageOf(error).split("\n")[0]}`,
      "Install kernelsmith again, without leaving out optional dependencies.",
    );
  }
  try {
    // Native code runs on koffi's own stacks, whose defaults are far less than a C program or a compiler expects.
    loaded.config({ sync_stack_size: 16 * 2 ** 20, async_stack_size: 16 * 2 ** 20 });
  } catch {
    // The application has used koffi already, and its settings can no longer change.
  }
  return loaded;
}
