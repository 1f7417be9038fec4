import { type Cost, costOf } from "./costs.js";
import { sumOf } from "./lanes.js";
import { occupancyOf } from "./occupancy.js";
import type { GpuProfile } from "./profile.js";
import { cacheBytesOf, instructionsMs, isLoad, memoryBytesOf, passesMs, rooflineOf } from "./roofline.js";
import { SECTOR_BYTES, type Trace, volumeOf } from "./trace.js";

/**
 * What NVIDIA's profiler would count, under its names from before Volta. A part's utilisation is the time that it
 * needs at its peak rate, over that of the part which needs the most.
 */
export function countersOf({ sites, work, shape, sharedBytes }: Trace, gpu: GpuProfile): Record<string, number> {
  const costs = sites.map((site) => costOf(site, gpu));
  const [loads, stores] = [costs.filter(isLoad), costs.filter((cost) => !isLoad(cost))];
  const transactions = (some: readonly Cost[], space: string): number =>
    sumOf(some, (cost) => (cost.site.memory.space === space ? cost.transactions : 0));
  const { instructions, warpInstructions } = work;
  const slots = warpInstructions * gpu.warp;
  const { leastMs } = rooflineOf(costs, work, gpu);
  const issueMs = instructionsMs(slots, gpu);
  const share = (ms: number): number => ms / Math.max(issueMs, ...Object.values(leastMs)) || 0;
  const demand = { threads: volumeOf(shape.group), sharedBytes: sharedBytes.fixed + sharedBytes.dynamic };
  const perMultiprocessor = volumeOf(shape.groups) / gpu.multiprocessors;

  const counters = {
    dram_read_transactions: memoryBytesOf(loads, gpu) / SECTOR_BYTES,
    dram_write_transactions: memoryBytesOf(stores, gpu) / SECTOR_BYTES,
    l2_read_transactions: cacheBytesOf(loads) / SECTOR_BYTES,
    l2_write_transactions: cacheBytesOf(stores) / SECTOR_BYTES,
    tex_cache_transactions: transactions(loads, "global"),
    shared_load_transactions: transactions(loads, "shared"),
    shared_store_transactions: transactions(stores, "shared"),
    inst_fp_32: instructions.fp32,
    inst_fp_64: instructions.fp64,
    inst_integer: instructions.integer,
    inst_misc: instructions.misc,
    inst_compute_ld_st: instructions.loadStore,
    inst_control: instructions.control,
    inst_bit_convert: instructions.conversion,
    inst_executed: warpInstructions,
    issue_slot_utilization: 100 * share(issueMs),
    dram_utilization: 10 * share(leastMs.memory),
    l2_utilization: 10 * share(leastMs.cache),
    tex_utilization: 10 * share(passesMs(transactions(loads, "global"), gpu)),
    shared_utilization: 10 * share(passesMs(transactions(costs, "shared"), gpu)),
    sm_efficiency: (100 * perMultiprocessor) / Math.ceil(perMultiprocessor),
    warp_execution_efficiency: (100 * sumOf(Object.values(instructions), Number)) / slots || 100,
    // The emulator takes every condition as a branch, so no lane is lost to predication.
    warp_nonpred_execution_efficiency: 100,
    achieved_occupancy: occupancyOf(demand, gpu).share,
  };
  return Object.fromEntries(Object.entries(counters).map(([name, value]) => [name, Number(value.toPrecision(6))]));
}
