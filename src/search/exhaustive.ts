import type { SearchContext, Strategy } from "./strategy.js";

/** Tries every configuration, in the space's own order. */
export function exhaustiveSearch({ space }: SearchContext): Strategy {
  const order = space.points();
  return { ask: () => order.next().value, tell() {} };
}
