import { MODELLED } from "../../problem/result.js";

const COUNTER_NAMES: readonly RegExp[] = [
  // NVIDIA from Volta on: unit__counter.rollup
  /^[a-z0-9]+__\w+\.[a-z]/,
  // NVIDIA before Volta
  /^[a-z][a-z0-9_]*_(utilization|transactions|transactions_per_request|efficiency|throughput|hit_rate)$/,
  /^inst_(fp_\d\d|integer|control|compute_ld_st|misc|bit_convert|executed|issued|per_warp|replay_overhead)$/,
  /^(achieved_occupancy|local_memory_overhead|(issued_)?ipc|flop_count_\w+|dram_(read|write)_bytes)$/,
  // AMD
  /^(Wavefronts|(VALU|SALU|VFetch|SFetch|VWrite|LDS|GDS)(Insts|Busy|Utilization)|(Mem|Write)Unit(Busy|Stalled))$/,
];

/** Recognises a hardware counter in the formats that do not mark one. */
export function isCounterName(name: string): boolean {
  return COUNTER_NAMES.some((pattern) => pattern.test(name)) || name.startsWith(MODELLED);
}
