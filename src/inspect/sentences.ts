// An inspection in words, for the terminal and the report alike.
import type { OccupancyLimit } from "../gpu/occupancy.js";
import type { Roof } from "../gpu/roofline.js";
import { type Triple, volumeOf } from "../gpu/trace.js";
import { formatTime } from "../problem/budget.js";
import { counted, formatCount } from "../problem/figures.js";
import { describeConfiguration } from "../space/parameter.js";
import { figure, percent } from "./figures.js";
import type { Inspection } from "./inspection.js";

const ROOFS: Readonly<Record<Roof, string>> = {
  memory: "memory bandwidth",
  arithmetic: "arithmetic",
  cache: "the second cache's bandwidth",
  "on-chip": "shared memory and the first cache",
};
const LIMITS: Readonly<Record<OccupancyLimit, string>> = {
  warps: "the group's size",
  groups: "the number of groups",
  registers: "registers",
  shared: "shared memory",
};

export function titleOf({ kernel, configuration }: Inspection): string {
  return `${kernel} ${describeConfiguration(configuration)}`.trim();
}

export function describeModelling({ gpu, launch }: Inspection): string {
  const sides = (triple: Triple): string => triple.join(" x ").replace(/( x 1)+$/, "");
  const traced = `${formatCount(launch.tracedGroups)} of ${counted(volumeOf(launch.groups), "group")} of ${sides(launch.group)} threads`;
  return `Modelled for ${gpu.name}, from ${traced}.`;
}

export function describeOccupancy({ occupancy }: Inspection): string {
  const { share, groups, warps, limitedBy, registers, sharedBytes } = occupancy;
  const uses = `${registers === null ? "" : `${registers} registers for each thread and `}${formatCount(sharedBytes)} bytes of shared memory`;
  const limit = share < 1 ? `, limited by ${limitedBy.map((each) => LIMITS[each]).join(" and ")}` : "";
  return `Occupancy: ${percent(share)}, ${counted(warps, "warp")} in ${counted(groups, "group")} on a multiprocessor${limit}. It uses ${uses}.`;
}

export function describeRoofline({ roofline: { intensity, ridge, boundBy, leastMs, flops } }: Inspection): string {
  const ms = leastMs[boundBy];
  if (ms === 0) return "Roofline: it moves nothing and computes nothing.";
  const rate = flops > 0 ? `, which is ${formatCount(Math.round(flops / ms / 1e6))} GFLOP/s` : "";
  const standing = `${figure(intensity)} floating-point operations a byte, against a ridge at ${figure(ridge)}`;
  return `Roofline: ${standing}. As written it is bound by ${ROOFS[boundBy]}, where it needs ${formatTime(ms)} at the peak rate${rate}.`;
}
