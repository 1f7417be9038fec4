import { createRequire } from "node:module";
import type * as Koffi from "koffi";
import { messageOf } from "../errors/input-error.js";
import { Unavailable } from "./device.js";

let loaded: typeof Koffi | undefined;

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
  // Native code runs on koffi's own stack, whose default is a quarter of what a C program gets.
  loaded.config({ sync_stack_size: 16 * 2 ** 20 });
  return loaded;
}
