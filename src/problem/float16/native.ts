// Bundlers for browsers get this instead of polyfill.ts, through "imports" in package.json. It saves them 4 kB.
import { InputError } from "../../errors/input-error.js";

class Absent {
  static readonly BYTES_PER_ELEMENT: number = 2;

  constructor() {
    throw new InputError("this browser has no Float16Array.");
  }
}

export const Float16Array: unknown = Reflect.get(globalThis, "Float16Array") ?? Absent;
