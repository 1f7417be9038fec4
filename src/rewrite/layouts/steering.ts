// Which bits of a grid's indices go into the address bits that choose a channel and a bank. The greedy method is from
// Sung and Hwu, "Data Layout Transformation for Structured-Grid Codes on GPU".
import { occupancyOf } from "../../gpu/occupancy.js";
import { type GpuProfile, steeringOf } from "../../gpu/profile.js";
import { type Shape, volumeOf } from "../../gpu/trace.js";
import type { Causes } from "../meaning/variance.js";

export type LaunchShape = Pick<Shape, "group" | "groups">;

/** From the fastest to change among the requests that are in flight together. */
const DRIVERS = ["thread 0", "thread 1", "thread 2", "group 0", "group 1", "group 2"] as const;

/** What an index is classed by: an axis of the threads or of the groups, or neither. */
export type Driver = (typeof DRIVERS)[number] | undefined;

export function driverOf(causes: Causes): Driver {
  return DRIVERS.find((driver) => causes.has(driver));
}

/** The dimensions inside a tile, outermost first. Those with one driver stay in their order. */
export function orderOf(drivers: readonly Driver[]): number[] {
  const rank = (dimension: number): number =>
    drivers[dimension] ? DRIVERS.indexOf(drivers[dimension]) : DRIVERS.length;
  return [...drivers.keys()].sort((a, b) => rank(b) - rank(a));
}

/** For each dimension, a power of two; or 0, the whole extent, for one that neither threads nor groups drive. */
export function tilesOf(
  drivers: readonly Driver[],
  extents: readonly (number | undefined)[],
  elementBytes: number,
  launch: LaunchShape,
  gpu: GpuProfile,
): number[] {
  const spans = spansOf(launch, gpu);
  const { lowest, highest } = steeringOf(gpu);
  const elementBits = Math.floor(Math.log2(elementBytes));
  const tiles = drivers.map(() => 0);
  let left = Math.max(0, highest + 1 - elementBits);
  for (const [rank, dimension] of orderOf(drivers).reverse().entries()) {
    const [driver, extent = Infinity] = [drivers[dimension], extents[dimension]];
    if (!driver) continue;
    // A burst is filled by the first thread index, however few threads there are.
    const least = rank === 0 && driver === "thread 0" ? lowest - elementBits : 0;
    const bits = Math.min(left, Math.max(least, Math.floor(Math.log2(Math.min(spans[driver], extent)))));
    [tiles[dimension], left] = [2 ** bits, left - bits];
    spans[driver] = Math.max(1, spans[driver] / 2 ** bits);
  }
  return tiles;
}

/** How many values each driver has among the groups that run at one time. */
function spansOf({ group, groups }: LaunchShape, gpu: GpuProfile): Record<NonNullable<Driver>, number> {
  const threads = volumeOf(group);
  let running = Math.max(1, occupancyOf({ threads }, gpu).groups) * gpu.multiprocessors;
  const spans = [0, 1, 2].flatMap((axis) => {
    const along = Math.max(1, Math.min(running, groups[axis]!));
    running = Math.floor(running / along);
    return [
      [`thread ${axis}`, group[axis]!],
      [`group ${axis}`, along],
    ];
  });
  return Object.fromEntries(spans);
}
