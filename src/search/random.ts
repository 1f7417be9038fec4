import type { SearchContext, Strategy } from "./strategy.js";

/** Tries configurations in a random order, each at most once. */
export function randomSearch({ space, random }: SearchContext): Strategy {
  const order = space.shuffled(random);
  return { ask: () => order.next().value, tell() {} };
}
