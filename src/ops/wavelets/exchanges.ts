/** In the order of exchange.h. */
export const KINDS = ["swap", "shift", "reverse"] as const;

/** One step of a rearrangement, in samples. */
export interface Exchange {
  readonly kind: (typeof KINDS)[number];
  readonly first: number;
  /** Of each set that is swapped or shifted, or of all that is reversed. */
  readonly size: number;
  readonly moves: number;
}

/**
 * The steps that turn even and odd chunks by turns into all even samples and then all odd ones, after Ikuzawa, Ino and
 * Hagihara, "A data arrangement method for in-place computation of discrete wavelet transform on CUDA". A swap doubles the
 * sets that are together, and a cyclic shift does two such steps in one. That leaves a part for each bit in the number of
 * pairs, and a last, short pair. These are joined by rotations, of three reversals each.
 *
 * A GPU's host launches these. A C kernel finds its own, so rearrange.h has them again, and a test compares the two.
 */
export function exchangesOf(length: number, chunk: number, shifts: boolean): Exchange[] {
  const pairs = Math.floor(length / (2 * chunk));
  const steps: Exchange[] = [];
  for (let size = chunk; 2 * size <= pairs * chunk; size *= shifts ? 4 : 2) {
    const fours = Math.floor((pairs * chunk) / (2 * size));
    const shifted = shifts ? fours - (fours % 2) : 0;
    steps.push({ kind: "shift", first: 0, size, moves: shifted * size });
    steps.push({ kind: "swap", first: 4 * shifted * size, size, moves: (fours - shifted) * size });
  }
  const reverse = (first: number, size: number): Exchange => ({ kind: "reverse", first, size, moves: size >>> 1 });
  let start = 2 * pairs * chunk;
  let evens = Math.ceil((length - start) / 2);
  for (let size = chunk; start > 0; size *= 2) {
    if (start % (4 * size) === 0) continue;
    if (evens > 0) steps.push(reverse(start - size, size), reverse(start, evens), reverse(start - size, size + evens));
    start -= 2 * size;
    evens += size;
  }
  return steps.filter(({ moves }) => moves > 0);
}
