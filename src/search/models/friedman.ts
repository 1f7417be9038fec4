import { inverseNormalCdf } from "./normal.js";

export interface Comparison {
  /** For each candidate, the sum over the blocks of its rank. Lower is better. */
  readonly rankSums: Float64Array;
  /** Rank sums further apart than this differ significantly. Infinite where the test finds no difference. */
  readonly margin: number;
}

/** Friedman's test, with Conover's comparison of pairs. Each block has one measurement of every candidate. */
export function friedmanTest(blocks: readonly (readonly number[])[], confidence: number): Comparison {
  const count = blocks[0]!.length;
  const middle = (count + 1) / 2;
  const rankSums = new Float64Array(count);
  let total = 0;
  for (const block of blocks) {
    const sorted = block.toSorted((a, b) => a - b);
    for (const [candidate, value] of block.entries()) {
      const rank = 1 + (sorted.indexOf(value) + sorted.lastIndexOf(value)) / 2;
      rankSums[candidate]! += rank;
      total += (rank - middle) ** 2;
    }
  }
  const between = rankSums.reduce((sum, rankSum) => sum + (rankSum - blocks.length * middle) ** 2, 0);
  const freedom = (blocks.length - 1) * (count - 1);
  const differ = freedom > 0 && ((count - 1) * between) / total > chiSquaredQuantile(confidence, count - 1);
  if (!differ) return { rankSums, margin: Infinity };
  const error = Math.sqrt((2 * (blocks.length * total - between)) / freedom);
  return { rankSums, margin: studentQuantile((1 + confidence) / 2, freedom) * error };
}

/** The cube root of a chi-squared variable is nearly normal. */
function chiSquaredQuantile(probability: number, freedom: number): number {
  const variance = 2 / (9 * freedom);
  return freedom * (1 - variance + inverseNormalCdf(probability) * Math.sqrt(variance)) ** 3;
}

/** The first terms of the expansion about the normal quantile. */
function studentQuantile(probability: number, freedom: number): number {
  const z = inverseNormalCdf(probability);
  return z + (z ** 3 + z) / (4 * freedom) + (5 * z ** 5 + 16 * z ** 3 + 3 * z) / (96 * freedom ** 2);
}
