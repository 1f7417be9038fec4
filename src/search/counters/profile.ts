import type { Grid } from "../../problem/launch.js";
import { type Measurements, MODELLED } from "../../problem/result.js";

/** A counter's name before Volta, its name from Volta on, and the factor that brings the latter to the former's unit. */
type Names = readonly [before: string, since: string, factor?: number];

const instructions = (kind: string): string => `smsp__sass_thread_inst_executed_op_${kind}_pred_on.sum`;

const NAMES = {
  dramRead: ["dram_read_transactions", "dram__sectors_read.sum"],
  dramWrite: ["dram_write_transactions", "dram__sectors_write.sum"],
  l2Read: ["l2_read_transactions", "lts__t_sectors_op_read.sum"],
  l2Write: ["l2_write_transactions", "lts__t_sectors_op_write.sum"],
  texture: ["tex_cache_transactions", "l1tex__t_requests_pipe_lsu_mem_global_op_ld.sum"],
  local: ["local_memory_overhead", "l1tex__t_sectors_pipe_lsu_mem_local_op_st.sum"],
  sharedRead: ["shared_load_transactions", "l1tex__data_pipe_lsu_wavefronts_mem_shared_op_ld.sum"],
  sharedWrite: ["shared_store_transactions", "l1tex__data_pipe_lsu_wavefronts_mem_shared_op_st.sum"],
  fp32: ["inst_fp_32", instructions("fp32")],
  fp64: ["inst_fp_64", instructions("fp64")],
  integer: ["inst_integer", instructions("integer")],
  misc: ["inst_misc", instructions("misc")],
  loadStore: ["inst_compute_ld_st", instructions("memory")],
  control: ["inst_control", instructions("control")],
  conversion: ["inst_bit_convert", instructions("conversion")],
  executed: ["inst_executed", "smsp__inst_executed.sum"],
  issue: ["issue_slot_utilization", "smsp__issue_active.avg.pct_of_peak_sustained_active"],
  dramLevel: ["dram_utilization", "dram__throughput.avg.pct_of_peak_sustained_elapsed", 0.1],
  // The paper's table leaves out this factor, though the counter is a percentage like its neighbours.
  l2Level: ["l2_utilization", "lts__t_sectors.avg.pct_of_peak_sustained_elapsed", 0.1],
  textureLevel: [
    "tex_utilization",
    "l1tex__t_requests_pipe_lsu_mem_global_op_ld.avg.pct_of_peak_sustained_active",
    0.1,
  ],
  sharedLevel: [
    "shared_utilization",
    "l1tex__data_pipe_lsu_wavefronts_mem_shared.avg.pct_of_peak_sustained_elapsed",
    0.1,
  ],
  multiprocessors: ["sm_efficiency", "smsp__cycles_active.avg.pct_of_peak_sustained_elapsed"],
  warpEfficiency: ["warp_execution_efficiency", "smsp__thread_inst_executed_per_inst_executed.ratio", 100 / 32],
  unpredicatedEfficiency: ["warp_nonpred_execution_efficiency", "smsp__thread_inst_executed_per_inst_executed.pct"],
} as const satisfies Record<string, Names>;

export type Counter = keyof typeof NAMES | "threads";

/** One launch's counters, under the same names for both generations. Levels run from 0 to 10. */
export interface Profile {
  readonly values: Readonly<Partial<Record<Counter, number>>>;
  readonly sinceVolta: boolean;
}

/** `undefined` if none of the counters is one that the analysis reads. */
export function profileOf(counters: Measurements | undefined, grid?: Grid): Profile | undefined {
  if (!counters) return undefined;
  const values: Partial<Record<Counter, number>> = {};
  let sinceVolta = false;
  for (const [counter, [before, since, factor = 1]] of Object.entries(NAMES) as [Counter, Names][]) {
    const older = counters[before] ?? counters[MODELLED + before];
    const newer = isReading(counters[since]);
    if (newer) values[counter] = counters[since]! * factor;
    else if (isReading(older)) values[counter] = older!;
    sinceVolta ||= newer;
  }
  if (Object.keys(values).length === 0) return undefined;
  const threads = grid?.threads.reduce((product, size) => product * size, 1);
  if (isReading(threads)) values.threads = threads!;
  return { values, sinceVolta };
}

function isReading(value: number | undefined): boolean {
  return Number.isFinite(value) && value! >= 0;
}
