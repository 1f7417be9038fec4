import { InputError } from "../errors/input-error.js";
import type { Value } from "../space/parameter.js";

/** What tells one input of a kernel from another, as far as speed goes: `{ width: 640, height: 480, edge: "clamp" }`. */
export type Size = Readonly<Record<string, Value>>;

/** A setting that differs counts as much as a side that is this many times as long. */
export const UNLIKE: number = 1024;

export function requireSize(size: unknown): asserts size is Size {
  if (typeof size !== "object" || size === null || Array.isArray(size)) {
    throw new InputError(`a size must be an object such as { width: 640, height: 480 }, not ${JSON.stringify(size)}.`);
  }
  for (const [name, value] of Object.entries(size)) {
    if (typeof value === "string" || typeof value === "boolean" || Number.isFinite(value)) continue;
    throw new InputError(`size.${name} is ${value}; it must be a finite number, a string or a boolean.`);
  }
}

/** Identifies a size, whatever the order of its names. */
export function keyOfSize(size: Size): string {
  return JSON.stringify(Object.entries(size).sort(([a], [b]) => (a < b ? -1 : 1)));
}

/** For each name that either has, the larger value over the smaller; `Infinity` where they have no ratio. */
export function ratiosBetween(a: Size, b: Size): number[] {
  return Object.keys({ ...a, ...b }).map((name) => {
    const [x, y] = [a[name], b[name]];
    if (x === y) return 1;
    return typeof x === "number" && typeof y === "number" && x * y > 0 ? Math.max(x / y, y / x) : Infinity;
  });
}

export function distanceBetweenSizes(a: Size, b: Size): number {
  return ratiosBetween(a, b).reduce((sum, ratio) => sum + Math.log(ratio === Infinity ? UNLIKE : ratio) ** 2, 0);
}
