import type { Cost } from "./costs.js";
import { sumOf } from "./lanes.js";
import type { GpuProfile } from "./profile.js";
import type { Memory, Work } from "./trace.js";
import { hasCaches } from "./transactions.js";

/** The parts of a GPU that have a peak rate. `on-chip` is shared and constant memory and the first cache. */
export type Roof = "arithmetic" | "memory" | "cache" | "on-chip";

/** Where a launch stands against a GPU's peak rates. */
export interface Roofline {
  readonly flops: number;
  /** To and from the GPU's memory, with caches at their best. */
  readonly bytes: number;
  /** Operations for each of those bytes. */
  readonly intensity: number;
  /** The intensity from which on arithmetic is the tighter limit. */
  readonly ridge: number;
  readonly boundBy: Roof;
  /** What each part needs at its peak rate for the source as written. These are modelled, and never measured. */
  readonly leastMs: Readonly<Record<Roof, number>>;
}

/** After Williams, Waterman and Patterson, "Roofline", with two more roofs for the memories on the chip. */
export function rooflineOf(costs: readonly Cost[], { flops32, flops64 }: Work, gpu: GpuProfile): Roofline {
  const { gflops32, gflops64 = gflops32, global } = gpu;
  const bytes = memoryBytesOf(costs, gpu);
  const onChip = costs.filter(({ site }) => site.memory.space !== "global" || hasCaches(gpu));
  const leastMs = {
    memory: transferMs(bytes, global.gbPerSecond),
    arithmetic: (flops32 / gflops32 + flops64 / gflops64) / 1e6,
    cache: transferMs(cacheBytesOf(costs), global.cacheGbPerSecond ?? Infinity),
    "on-chip": passesMs(
      sumOf(onChip, ({ transactions }) => transactions),
      gpu,
    ),
  };
  const flops = flops32 + flops64;
  return {
    flops,
    bytes,
    intensity: bytes > 0 ? flops / bytes : 0,
    ridge: (flops64 > flops32 ? gflops64 : gflops32) / global.gbPerSecond,
    boundBy: (Object.keys(leastMs) as Roof[]).reduce((most, roof) => (leastMs[roof] > leastMs[most] ? roof : most)),
    leastMs,
  };
}

/** Caches can spare all but one load and one store of each byte, and none of the first touches in a single group. */
export function memoryBytesOf(costs: readonly Cost[], gpu: GpuProfile): number {
  const global = costs.filter(({ site }) => site.memory.space === "global");
  if (!hasCaches(gpu)) return sumOf(global, ({ spent }) => spent);
  const once = (some: readonly Cost[]): number => {
    const fresh = new Map<Memory, number>();
    for (const { site } of some) fresh.set(site.memory, (fresh.get(site.memory) ?? 0) + site.freshBytes);
    return sumOf([...fresh], ([memory, bytes]) => Math.min(memory.bytes, bytes));
  };
  return once(global.filter(isLoad)) + once(global.filter((cost) => !isLoad(cost)));
}

/** What reaches the second cache: every store, and the loads that the first cannot have held. */
export function cacheBytesOf(costs: readonly Cost[]): number {
  const global = costs.filter(({ site }) => site.memory.space === "global");
  return sumOf(global, (cost) => (isLoad(cost) ? cost.site.freshBytes : cost.spent));
}

export function isLoad({ site }: Cost): boolean {
  return site.kind === "load";
}

export function transferMs(bytes: number, gbPerSecond: number): number {
  return bytes / gbPerSecond / 1e6;
}

export function passesMs(passes: number, { shared, multiprocessors, clockGHz }: GpuProfile): number {
  return (passes * shared.cycles) / multiprocessors / clockGHz / 1e6;
}

/** At the peak rate, which counts a fused multiply-add as two operations. */
export function instructionsMs(laneInstructions: number, { gflops32 }: GpuProfile): number {
  return laneInstructions / (gflops32 / 2) / 1e6;
}
