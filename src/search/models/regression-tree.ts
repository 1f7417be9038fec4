import type { Random } from "../../space/random.js";

export interface TreeOptions {
  /** The most splits between the root and a leaf. No limit by default. */
  readonly maxDepth?: number;
  /** The fewest rows in a leaf; 1 by default. */
  readonly minLeaf?: number;
  /** How many features each split chooses among; all by default. They are drawn with `random`, if that is given. */
  readonly featuresPerSplit?: number;
  readonly random?: Random;
}

/** Predicts a target from a row of features. */
export type RegressionTree = (row: Float64Array) => number;

interface Split {
  readonly feature: number;
  readonly threshold: number;
}

/** A leaf is the mean of its targets. */
type Node = number | (Split & { readonly below: Node; readonly above: Node });

/**
 * Fits a binary tree to at least one row; each split leaves the least squared error.
 *
 * @example
 * const predict = regressionTree([Float64Array.of(0), Float64Array.of(1)], Float64Array.of(5, 7), { maxDepth: 4 });
 */
export function regressionTree(
  rows: readonly Float64Array[],
  targets: Float64Array,
  { maxDepth = Infinity, minLeaf = 1, featuresPerSplit = Infinity, random }: TreeOptions = {},
): RegressionTree {
  const features = [...rows[0]!.keys()];
  const columns = features.map((feature) => new Float64Array(rows.map((row) => row[feature]!)));
  // Sorted once. A node's rows are then the same range of every order, and stay sorted within it.
  const orders = columns.map((column) => new Int32Array([...rows.keys()].sort((a, b) => column[a]! - column[b]!)));
  const spare = new Int32Array(rows.length);

  function bestSplit(start: number, end: number, mean: number): Split | undefined {
    const drawn = random && featuresPerSplit < features.length ? random.shuffle(features) : features;
    let best: Split | undefined;
    let bestGain = 0;
    let tried = 0;
    for (const feature of drawn) {
      const column = columns[feature]!;
      const order = orders[feature]!;
      if (column[order[start]!] === column[order[end - 1]!]) continue;
      if (tried++ >= featuresPerSplit) break;
      let excess = 0;
      for (let cut = start + 1; cut <= end - minLeaf; cut++) {
        excess += targets[order[cut - 1]!]! - mean;
        const low = column[order[cut - 1]!]!;
        const high = column[order[cut]!]!;
        if (low === high || cut - start < minLeaf) continue;
        const gain = (excess * excess) / ((cut - start) * (end - cut));
        if (best && gain <= bestGain) continue;
        const middle = (low + high) / 2;
        best = { feature, threshold: middle < high ? middle : low };
        bestGain = gain;
      }
    }
    return best;
  }

  /** Returns where the rows above the threshold begin. */
  function partition(start: number, end: number, { feature, threshold }: Split): number {
    const column = columns[feature]!;
    let cut = start;
    for (const order of orders) {
      let above = 0;
      cut = start;
      for (let at = start; at < end; at++) {
        const row = order[at]!;
        if (column[row]! <= threshold) order[cut++] = row;
        else spare[above++] = row;
      }
      for (let at = 0; at < above; at++) order[cut + at] = spare[at]!;
    }
    return cut;
  }

  function grow(start: number, end: number, depth: number): Node {
    const order = orders[0] ?? Int32Array.from(rows.keys());
    let sum = 0;
    let varies = false;
    for (let at = start; at < end; at++) {
      sum += targets[order[at]!]!;
      varies ||= targets[order[at]!] !== targets[order[start]!];
    }
    const mean = sum / (end - start);
    const split = varies && depth < maxDepth ? bestSplit(start, end, mean) : undefined;
    if (!split) return mean;
    const cut = partition(start, end, split);
    const { feature, threshold } = split;
    return { feature, threshold, below: grow(start, cut, depth + 1), above: grow(cut, end, depth + 1) };
  }

  const root = grow(0, rows.length, 0);
  return (row) => {
    let node = root;
    while (typeof node !== "number") node = row[node.feature]! <= node.threshold ? node.below : node.above;
    return node;
  };
}
