import { InputError } from "../errors/input-error.js";
import { Mishap } from "../errors/mishap.js";
import { didYouMean } from "../errors/suggestion.js";
import type { Language } from "../problem/kernel.js";
import { arranging } from "./arranging.js";
import { type BackEnd, type DeviceInfo, type Folders, Unavailable } from "./device.js";

export interface BackEndEntry {
  readonly name: string;
  readonly languages: readonly Language[];
  /** Loaded on demand, so that nothing native is touched until a back end is used. */
  load(): Promise<BackEnd>;
}

/** A kernel's default back end is the first that has its language. */
export const BACK_ENDS: readonly BackEndEntry[] = [
  { name: "c", languages: ["c", "c++"], load: async () => (await import("./c/back-end.js")).backEnd },
  {
    name: "opencl",
    languages: ["opencl"],
    load: async () => arranging((await import("./opencl/back-end.js")).backEnd),
  },
  { name: "cuda", languages: ["cuda"], load: async () => arranging((await import("./cuda/back-end.js")).backEnd) },
  {
    name: "emulator",
    languages: ["cuda", "opencl"],
    load: async () => arranging((await import("./emulator/back-end.js")).backEnd),
  },
  { name: "webgpu", languages: ["wgsl"], load: async () => (await import("./webgpu/back-end.js")).backEnd },
  { name: "js", languages: ["js"], load: async () => (await import("./js/back-end.js")).backEnd },
];

export type Finding =
  | { readonly devices: DeviceInfo[] }
  | {
      readonly reason: string;
      readonly remedy: string;
      /** Whether the search itself failed, so that the devices may well be there. */
      readonly isMishap?: boolean;
    };

/** Of a device's id or name: "opencl" of "opencl:0:1". */
export function backEndOf(device: string): string {
  return device.split(":")[0]!;
}

/** It also takes a device's id or name. */
export function backEndNamed(device: string): BackEndEntry {
  const name = backEndOf(device);
  const entry = BACK_ENDS.find((each) => each.name === name);
  if (entry) return entry;
  const advice = didYouMean(
    name,
    BACK_ENDS.map((each) => each.name),
  );
  throw new InputError(`there is no device ${name}.${advice || ' See "kernelsmith devices".'}`);
}

/** Asks a back end for its devices, in this process. */
export async function findingOf(entry: BackEndEntry, folders: Folders): Promise<Finding> {
  try {
    return { devices: await (await entry.load()).find(folders) };
  } catch (error) {
    if (error instanceof Unavailable) return { reason: error.message, remedy: error.remedy };
    if (error instanceof Mishap) return { reason: error.reason, remedy: error.remedy, isMishap: true };
    throw error;
  }
}
