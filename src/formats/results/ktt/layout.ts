import type { Resources } from "../../../problem/result.js";

/** KTT's compilation data, in the order of its CSV: our name, its name in JSON and XML, and its column. */
export const COMPILATION_DATA: readonly (readonly [keyof Resources, field: string, column: string])[] = [
  ["maxGroupSize", "MaxWorkGroupSize", "Maximum work-group size"],
  ["sharedBytes", "LocalMemorySize", "Local memory size"],
  ["privateBytes", "PrivateMemorySize", "Private memory size"],
  ["constantBytes", "ConstantMemorySize", "Constant memory size"],
  ["registers", "RegistersCount", "Registers count"],
];

/**
 * Whether `GlobalSize` counts groups rather than threads. KTT records the size that it gave to the driver, so the API
 * decides. `GlobalSizeType` only says how the user stated sizes.
 */
export function countsGroups(api: string | undefined): boolean {
  return api === "CUDA" || api === "Vulkan";
}
