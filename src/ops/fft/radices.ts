import { leastBy, primeFactorsOf, smoothBetween } from "./numbers.js";
import { remembered } from "./remembered.js";

/** One pass over a line. */
export interface Pass {
  readonly radix: number;
  /** For a prime that is done by Rader's method, the length of its convolution. */
  readonly convolution?: number;
}

/** The passes that transform a line, and their cycles for each of its numbers while it is in the nearest cache. */
export interface Recipe {
  readonly passes: readonly Pass[];
  readonly cycles: number;
}

// The butterflies of passes.h, with their cycles. A first pass has nothing to multiply by, which leaves it more registers.
const LATER = cyclesByRadix({ 2: 2.5, 3: 3.3, 4: 3.4, 5: 4.6, 6: 4.1, 7: 7.2, 8: 5.3 });
const FIRST = cyclesByRadix({ 2: 2.5, 3: 3.3, 4: 2.1, 5: 3.1, 6: 2.8, 7: 4.9, 8: 3.1, 12: 4.1, 16: 5.7 });

export const LARGEST_RADIX: number = 16;

function cyclesByRadix(cycles: Readonly<Record<number, number>>): Map<number, number> {
  return new Map(Object.entries(cycles).map(([radix, each]) => [Number(radix), each]));
}

/** The cheapest passes for a length, with no composite radix above `largest`. */
export const recipeOf: (length: number, largest: number) => Recipe = remembered(
  (length, largest) => length * (LARGEST_RADIX + 1) + largest,
  cheapest,
);

function cheapest(length: number, largest: number): Recipe {
  if (length === 1) return { passes: [], cycles: 0 };
  const allows = (radix: number): boolean => radix <= largest || radix === 5 || radix === 7;
  const options: Recipe[] =
    FIRST.has(length) && allows(length) ? [{ passes: [{ radix: length }], cycles: FIRST.get(length)! }] : [];
  for (const [radix, cycles] of LATER) {
    if (length % radix !== 0 || length === radix || !allows(radix)) continue;
    const before = recipeOf(length / radix, largest);
    options.push({ passes: [...before.passes, { radix }], cycles: before.cycles + cycles });
  }
  if (options.length > 0) return leastBy(options, ({ cycles }) => cycles);
  const prime = primeFactorsOf(length)[0]!;
  if (prime === length) return ofPrime(prime, largest);
  const [before, last] = [recipeOf(length / prime, largest), recipeOf(prime, largest)];
  return { passes: [...before.passes, ...last.passes], cycles: before.cycles + last.cycles + 2 };
}

/** A convolution of prime - 1 numbers may also be padded with zeros, to twice that or more. */
function ofPrime(prime: number, largest: number): Recipe {
  const lengths = smoothBetween(2 * prime - 3, 2.3 * prime);
  // One convolution within another would add up their errors.
  if (primeFactorsOf(prime - 1).at(-1)! <= 31) lengths.push(prime - 1);
  const convolved = lengths.map((convolution) => ({
    passes: [{ radix: prime, convolution }],
    cycles: 3 + ((2 * recipeOf(convolution, largest).cycles + 7) * convolution + 200) / prime,
  }));
  return leastBy([{ passes: [{ radix: prime }], cycles: 7 + 0.66 * prime }, ...convolved], ({ cycles }) => cycles);
}

/** The numbers of work space that a line's passes need beside it. */
export function spareOf({ passes }: Recipe): number {
  return Math.max(0, ...passes.map(({ radix, convolution = 0 }) => (convolution ? 2 * convolution + 32 : radix)));
}
