import type { Language } from "../problem/kernel.js";
import type { BackEnd } from "./device.js";

export interface BackEndEntry {
  readonly name: string;
  readonly languages: readonly Language[];
  /** Loaded on demand, so that nothing native is touched until a back end is used. */
  load(): Promise<BackEnd>;
}

/** A kernel's default back end is the first that has its language. */
export const BACK_ENDS: readonly BackEndEntry[] = [
  { name: "c", languages: ["c", "c++"], load: async () => (await import("./c/back-end.js")).backEnd },
  { name: "opencl", languages: ["opencl"], load: async () => (await import("./opencl/back-end.js")).backEnd },
  { name: "js", languages: ["js"], load: async () => (await import("./js/back-end.js")).backEnd },
];
