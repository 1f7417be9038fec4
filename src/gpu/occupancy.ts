import type { GpuProfile } from "./profile.js";

/** What one group needs. */
export interface Demand {
  readonly threads: number;
  /** For each thread. If unknown, they are taken to be no limit. */
  readonly registers?: number | undefined;
  readonly sharedBytes?: number | undefined;
}

/** What a CUDA kernel may declare, on any GPU. */
export const MAX_STATIC_SHARED_BYTES: number = 48 * 1024;

export type OccupancyLimit = "warps" | "groups" | "registers" | "shared";

/** What one multiprocessor holds at once. */
export interface Occupancy {
  /** 0 if the GPU cannot launch the kernel. */
  readonly groups: number;
  readonly warps: number;
  /** Of the most warps that it can hold. */
  readonly share: number;
  readonly limitedBy: readonly OccupancyLimit[];
}

/**
 * Tests compare this with NVIDIA's cuda_occupancy.h.
 *
 * @example
 * occupancyOf({ threads: 256, registers: 48, sharedBytes: 16384 }, gpuProfile("a100")).share; // 0.625
 */
export function occupancyOf({ threads, registers = 0, sharedBytes = 0 }: Demand, gpu: GpuProfile): Occupancy {
  const has = gpu.multiprocessor;
  const warps = Math.ceil(threads / gpu.warp);
  const allotted = roundUp(sharedBytes + has.reservedSharedBytes, has.sharedUnit);
  const limits: Record<OccupancyLimit, number> = {
    warps: threads > has.groupSize ? 0 : Math.floor(has.warps / warps),
    groups: has.groups,
    registers: registers > has.threadRegisters ? 0 : groupsInRegisters(warps, registers * gpu.warp, gpu),
    shared: sharedBytes > has.groupSharedBytes ? 0 : Math.floor(has.sharedBytes / allotted),
  };
  const groups = Math.min(...Object.values(limits));
  const limitedBy = (Object.keys(limits) as OccupancyLimit[]).filter((name) => limits[name] === groups);
  return { groups, warps: groups * warps, share: (groups * warps) / has.warps, limitedBy };
}

function groupsInRegisters(warps: number, warpRegisters: number, { multiprocessor }: GpuProfile): number {
  const { registers, registerUnit, registersAllottedTo, warpUnit } = multiprocessor;
  if (registersAllottedTo === "group") {
    return Math.floor(registers / roundUp(roundUp(warps, warpUnit) * warpRegisters, registerUnit));
  }
  // Each scheduler has its own part of the registers, and a warp cannot straddle two.
  const warpsEach = Math.floor(registers / warpUnit / roundUp(warpRegisters, registerUnit));
  return Math.floor((warpsEach * warpUnit) / warps);
}

function roundUp(amount: number, unit: number): number {
  return Math.ceil(amount / unit) * unit;
}
