import { IDLE } from "./trace.js";

/** A warp's addresses in the portions of `lanes` that are served together. Portions that are all idle are left out. */
export function portionsOf(addresses: readonly number[], lanes: number): number[][] {
  const length = Math.ceil(addresses.length / lanes);
  const portions = Array.from({ length }, (_, index) => addresses.slice(index * lanes, (index + 1) * lanes));
  return portions.filter((portion) => portion.some((address) => address !== IDLE));
}

export function activeOf(addresses: readonly number[]): number[] {
  return addresses.filter((address) => address !== IDLE);
}

/** The numbers of the aligned pieces of `size` bytes that the addresses fall in, each once. */
export function piecesOf(addresses: readonly number[], size: number): number[] {
  return [...new Set(activeOf(addresses).map((address) => Math.floor(address / size)))];
}

/** The distance between the addresses of neighbouring lanes, if most have the same. */
export function strideOf(addresses: readonly number[]): number | undefined {
  const active = activeOf(addresses);
  const steps = active.slice(1).map((address, lane) => address - active[lane]!);
  return steps.find((step) => 2 * steps.filter((other) => other === step).length > steps.length);
}

export function sumOf<T>(items: readonly T[], amount: (item: T) => number): number {
  return items.reduce((sum, item) => sum + amount(item), 0);
}
