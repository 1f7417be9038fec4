import { InputError } from "../errors/input-error.js";
import { requireKnownKeys } from "../errors/known-keys.js";

/** A size in one to three dimensions. */
export type Extent = number | readonly number[];

/** How many threads run: in total (`threads`, as OpenCL counts), or in groups (`groups`, as CUDA does). */
export type Launch =
  | { readonly threads: Extent; readonly group?: Extent; readonly groups?: never }
  | { readonly groups: Extent; readonly group: Extent; readonly threads?: never };

/** A launch in whole groups. Without `group`, the driver chooses one. */
export interface Grid {
  readonly threads: readonly number[];
  readonly group?: readonly number[];
}

/** Rounds a launch up to whole groups. The result can still be one that no device takes: see `isWellFormed`. */
export function gridOf(launch: Launch): Grid {
  requireKnownKeys("a launch", launch, ["threads", "groups", "group"]);
  const { threads, groups, group } = launch;
  if ((threads === undefined) === (groups === undefined) || (groups !== undefined && group === undefined)) {
    throw new InputError("a launch is { threads, group }, { groups, group } or { threads }.");
  }
  const counts = dimensionsOf(threads ?? groups);
  if (group === undefined) return { threads: counts.map(Math.ceil) };
  const given = dimensionsOf(group);
  const sides = Array.from({ length: Math.max(counts.length, given.length) }, (_, axis) => given[axis] ?? 1);
  const groupsAlong = (side: number, axis: number): number => Math.ceil((counts[axis] ?? 1) / (groups ? 1 : side));
  return { threads: sides.map((side, axis) => side * groupsAlong(side, axis)), group: sides };
}

function dimensionsOf(extent: unknown): readonly number[] {
  const sizes: unknown[] = Array.isArray(extent) ? extent : [extent];
  if (sizes.length < 1 || sizes.length > 3 || !sizes.every((size) => typeof size === "number")) {
    throw new InputError(`a launch size is a number or a list of one to three numbers, not [${sizes.join(", ")}].`);
  }
  return sizes as number[];
}

export function isWellFormed({ threads, group = [] }: Grid): boolean {
  return [...threads, ...group].every((size) => Number.isSafeInteger(size) && size > 0);
}
