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
  return { float: () => uniformFloat64(generator), below: (count) => uniformInt(generator, 0, count - 1) };
}
