import { type Demand, MAX_STATIC_SHARED_BYTES, type Occupancy, type OccupancyLimit } from "../gpu/occupancy.js";
import type { GpuProfile } from "../gpu/profile.js";
import { instructionsMs } from "../gpu/roofline.js";
import { type Place, type Trace, volumeOf } from "../gpu/trace.js";
import type { Resources } from "../problem/result.js";
import { figure, many, percent, rounded } from "./figures.js";
import type { Divergence, Finding } from "./inspection.js";
import { type Waste, wasteAt } from "./waste.js";

/** Below this share of idle slots, a branch is not worth a finding. */
const NOTABLE_IDLING = 0.08;
/** More than this rarely hides more latency. */
const AMPLE_OCCUPANCY = 0.5;

const CURES: Readonly<Record<OccupancyLimit, string>> = {
  warps: "Use a group of 128 to 512 threads that divides what a multiprocessor holds.",
  groups: "Use larger groups.",
  registers: "Use smaller groups or less work for each thread, or cap registers with __launch_bounds__.",
  shared: "Use smaller tiles, or more threads for each tile.",
};

export function divergenceOf({ branches, work }: Trace, { warp }: GpuProfile): Divergence[] {
  return branches.map(({ file, line, runs, partings, idleInstructions }) => ({
    file,
    line,
    partedShare: rounded(partings / runs),
    idleShare: rounded(idleInstructions / (warp * work.warpInstructions)),
  }));
}

export function divergenceWastesOf(trace: Trace, gpu: GpuProfile): Waste[] {
  const slotsMs = instructionsMs(gpu.warp * trace.work.warpInstructions, gpu);
  const notable = divergenceOf(trace, gpu).filter(({ idleShare }) => idleShare >= NOTABLE_IDLING);
  return notable.map((branch) =>
    wasteAt(
      branch,
      "divergence",
      slotsMs * branch.idleShare,
      `The threads of a warp part here ${percent(branch.partedShare)} of the time, which leaves ${percent(branch.idleShare)} of the kernel's instruction slots idle.`,
      "Give the work to neighbouring threads, so that whole warps take one side, or sort the items by the path that they take.",
    ),
  );
}

/** `leastMs` is the kernel's time at the GPU's peak rates. */
export function occupancyWastesOf(
  trace: Trace,
  occupancy: Occupancy,
  demand: Demand,
  leastMs: number,
  gpu: GpuProfile,
): Waste[] {
  const { place, shape } = trace;
  const wastes: Waste[] = [];
  const add = (share: number, message: string, cure: string): void => {
    wastes.push(wasteAt(place, "occupancy", leastMs * (1 - share), message, cure));
  };
  const { share, warps, groups, limitedBy } = occupancy;
  if (groups > 0 && share < AMPLE_OCCUPANCY) {
    const held = `A multiprocessor holds ${warps} of its ${gpu.multiprocessor.warps} warps (${percent(share)})`;
    const cure = `${CURES[limitedBy[0]!]} A kernel with much independent work in each thread may not need more.`;
    add(share / AMPLE_OCCUPANCY, `${held}, limited by ${limitsOf(limitedBy, demand)}.`, cure);
  }
  const filled = demand.threads / gpu.warp / Math.ceil(demand.threads / gpu.warp);
  if (filled < 0.9 && volumeOf(shape.groups) > 1) {
    add(
      filled,
      `A group of ${many(demand.threads, "thread")} fills ${percent(filled)} of its warps' lanes.`,
      `Use a multiple of ${gpu.warp} threads.`,
    );
  }
  return wastes;
}

export function spillsOf(place: Place, { spillBytes, registers }: Resources, leastMs: number): Waste[] {
  if (!spillBytes) return [];
  const message = `Each thread stores ${figure(spillBytes)} bytes of registers in memory, past the ${registers} that it may keep.`;
  return [
    wasteAt(
      place,
      "spill",
      leastMs,
      message,
      "Do less work in each thread, unroll less, or raise the cap on registers.",
    ),
  ];
}

export function launchErrorsOf(
  { place: { file, line }, isCuda, sharedBytes }: Trace,
  { groups, limitedBy }: Occupancy,
  demand: Demand,
  gpu: GpuProfile,
): Finding[] {
  if (isCuda && sharedBytes.fixed > MAX_STATIC_SHARED_BYTES) {
    const message = `It declares ${figure(sharedBytes.fixed)} bytes of shared memory, and CUDA compiles no more than ${figure(MAX_STATIC_SHARED_BYTES)}.`;
    return [
      { kind: "launch", severity: "error", file, line, message, cure: "Use smaller tiles, or dynamic shared memory." },
    ];
  }
  if (groups > 0) return [];
  const { groupSize, groupSharedBytes, registers } = gpu.multiprocessor;
  const has = `${figure(groupSize)} threads, ${figure(groupSharedBytes)} bytes of shared memory and ${figure(registers)} registers`;
  const message = `${gpu.name} cannot launch this kernel, because of ${limitsOf(limitedBy, demand)}. It allows a group ${has}.`;
  return [{ kind: "launch", severity: "error", file, line, message, cure: CURES[limitedBy[0]!] }];
}

function limitsOf(limits: readonly OccupancyLimit[], { threads, registers = 0, sharedBytes = 0 }: Demand): string {
  const words: Record<OccupancyLimit, string> = {
    warps: `its groups of ${figure(threads)} threads`,
    groups: "the number of groups that a multiprocessor takes",
    registers: `its ${registers} registers for each thread`,
    shared: `its ${figure(sharedBytes)} bytes of shared memory`,
  };
  return limits.map((limit) => words[limit]).join(" and ");
}
