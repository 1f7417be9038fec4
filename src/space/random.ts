import { uniformFloat64 } from "pure-rand/distribution/uniformFloat64";
import { uniformInt } from "pure-rand/distribution/uniformInt";
import { xoroshiro128plus } from "pure-rand/generator/xoroshiro128plus";
import { InputError } from "../errors/input-error.js";

/** A stream of random numbers that depends only on its seed. */
export interface Random {
  /** Uniform in [0, 1). */
  float(): number;
  /** Uniform among 0, 1, ..., `count` - 1. */
  below(count: number): number;
  /** Normal, with mean 0 and standard deviation 1. */
  normal(): number;
  /** One item of a list that is not empty. */
  pick<Item>(items: readonly Item[]): Item;
  /** A copy in a random order. */
  shuffle<Item>(items: readonly Item[]): Item[];
}

/**
 * @example
 * const die = 1 + seededRandom(7).below(6);
 */
export function seededRandom(seed: number): Random {
  if (!Number.isInteger(seed) || seed < -(2 ** 31) || seed >= 2 ** 32) {
    throw new InputError(`a seed must be a whole number of at most 32 bits, not ${seed}.`);
  }
  const generator = xoroshiro128plus(seed);
  // Neighbouring seeds begin with nearly the same numbers.
  generator.jump();
  const float = (): number => uniformFloat64(generator);
  const below = (count: number): number => uniformInt(generator, 0, count - 1);
  return {
    float,
    below,
    normal: () => Math.sqrt(-2 * Math.log(1 - float())) * Math.cos(2 * Math.PI * float()),
    pick: (items) => items[below(items.length)]!,
    shuffle(items) {
      const copy = [...items];
      for (let last = copy.length - 1; last > 0; last--) {
        const drawn = below(last + 1);
        [copy[last], copy[drawn]] = [copy[drawn]!, copy[last]!];
      }
      return copy;
    },
  };
}
