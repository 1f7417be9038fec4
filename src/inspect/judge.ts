import { costOf } from "../gpu/costs.js";
import { occupancyOf } from "../gpu/occupancy.js";
import type { GpuProfile } from "../gpu/profile.js";
import { rooflineOf } from "../gpu/roofline.js";
import { type Trace, volumeOf } from "../gpu/trace.js";
import type { Resources } from "../problem/result.js";
import { errorsOf } from "./errors.js";
import { divergenceOf, divergenceWastesOf, launchErrorsOf, occupancyWastesOf, spillsOf } from "./execution.js";
import type { Inspection } from "./inspection.js";
import { accessOf, memoryWastesOf } from "./memory.js";

export type Judgement = Pick<Inspection, "findings" | "accesses" | "divergence" | "occupancy" | "roofline">;

/** What a trace means on a GPU. `resources` are what that GPU's compiler said, as far as is known. */
export function judge(trace: Trace, resources: Resources, gpu: GpuProfile): Judgement {
  const { place, shape, sites, work, faults } = trace;
  const costs = sites.map((site) => costOf(site, gpu));
  const roofline = rooflineOf(costs, work, gpu);
  const leastMs = roofline.leastMs[roofline.boundBy];
  const { registers } = resources;
  const sharedBytes = (resources.sharedBytes ?? trace.sharedBytes.fixed) + trace.sharedBytes.dynamic;
  const demand = { threads: volumeOf(shape.group), registers, sharedBytes };
  const occupancy = occupancyOf(demand, gpu);
  const wastes = [
    ...costs.flatMap((cost) => memoryWastesOf(cost, gpu)),
    ...divergenceWastesOf(trace, gpu),
    ...occupancyWastesOf(trace, occupancy, demand, leastMs, gpu),
    ...spillsOf(place, resources, leastMs),
  ];
  return {
    findings: [
      ...errorsOf(faults, shape),
      ...launchErrorsOf(trace, occupancy, demand, gpu),
      ...wastes.sort((a, b) => b.ms - a.ms).map(({ finding }) => finding),
    ],
    accesses: costs.map((cost) => accessOf(cost, gpu)),
    divergence: divergenceOf(trace, gpu),
    occupancy: { ...occupancy, registers: registers ?? null, sharedBytes },
    roofline,
  };
}
