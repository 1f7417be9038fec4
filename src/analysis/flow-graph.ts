// The fitness flow graph of Schoonhoven et al., "Benchmarking optimization algorithms for auto-tuning GPU kernels".
import { InputError } from "../errors/input-error.js";
import { requireKnownKeys } from "../errors/known-keys.js";
import type { Recording } from "../problem/recording.js";
import { AIM_KEYS, type Aim, type Landscape, landscapeOf } from "./landscape.js";
import { byValue, linesOf, type Partition, sortedBy } from "./lines.js";

/** Neighbours differ in one parameter: by any value, or by one place in its list. */
export type Neighbours = "hamming" | "adjacent";

/** Each result is a node, named by its index, with an edge to each better neighbour. A failure is worse than all that work. */
export interface FlowGraph {
  /** The working nodes that have no edge out, best first. */
  readonly minima: readonly number[];
  /** Of each node, with a damping of 0.85. They sum to 1. */
  readonly pageRank: Float64Array;
  /** The share of the minima's PageRank that is in those no more than `tolerance`, such as 0.05, worse than the best. */
  proportionOfCentrality(tolerance: number): number;
  edges(): Iterable<[from: number, to: number]>;
}

export interface FlowGraphOptions extends Aim {
  /** Default "hamming". */
  readonly neighbours?: Neighbours | undefined;
}

const DAMPING = 0.85;

/**
 * How a local search would flow through a recording. It needs the whole space: a gap hides a better neighbour.
 *
 * @example
 * const graph = flowGraph(readResults("gemm-cache.json"), { neighbours: "adjacent" });
 * console.log(graph.minima.length, graph.proportionOfCentrality(0.05));
 */
export function flowGraph(recording: Recording, options: FlowGraphOptions = {}): FlowGraph {
  requireKnownKeys("flowGraph's options", options, [...AIM_KEYS, "neighbours"]);
  const { neighbours = "hamming" } = options;
  if (neighbours !== "hamming" && neighbours !== "adjacent") {
    throw new InputError(`neighbours must be hamming or adjacent, not ${neighbours}.`);
  }
  const landscape = landscapeOf(recording, options);
  return flowGraphOf(landscape, linesOf(landscape), neighbours);
}

export function flowGraphOf(landscape: Landscape, lines: readonly Partition[], neighbours: Neighbours): FlowGraph {
  const { costs, order } = landscape;
  const cliques = neighbours === "hamming" ? lines : adjacentPairsOf(landscape, lines);
  const levels = levelsOf(landscape);
  const degrees = gathered(levels, cliques, () => 1);
  // Edges only ever lead to lower costs, so one pass downhill solves PageRank exactly. What a dead end passes on, like
  // the random jump, reaches all nodes alike, and so changes only the scale.
  const rankOf = (inflow: number): number => 1 + DAMPING * inflow;
  const ranks = gathered(levels.toReversed(), cliques, (row, inflow) => rankOf(inflow) / (degrees[row] || 1)).map(
    rankOf,
  );
  const total = ranks.reduce((sum, rank) => sum + rank, 0);
  const pageRank = ranks.map((rank) => rank / total);
  const minima = [...order].filter((row) => degrees[row] === 0);
  const rankWithin = (cost: number): number =>
    minima.reduce((sum, row) => sum + (costs[row]! <= cost ? pageRank[row]! : 0), 0);
  return {
    minima,
    pageRank,
    proportionOfCentrality: (tolerance) => rankWithin((1 + tolerance) * costs[order[0]!]!) / rankWithin(Infinity),
    edges: () => edgesOf(cliques, costs),
  };
}

/** The rows in runs of equal cost, best first. */
function levelsOf({ costs, order }: Landscape): number[][] {
  const levels: number[][] = [];
  for (const row of order) {
    if (costs[row] === costs[levels.at(-1)?.[0] ?? -1]) levels.at(-1)!.push(row);
    else levels.push([row]);
  }
  return [...levels, [...costs.keys()].filter((row) => costs[row] === Infinity)];
}

/** For each row, the sum of what its neighbours in earlier levels give, which may depend on their own sums. */
function gathered(
  levels: readonly (readonly number[])[],
  cliques: readonly Partition[],
  gift: (row: number, sum: number) => number,
): Float64Array {
  const sums = new Float64Array(levels.reduce((count, { length }) => count + length, 0));
  const pools = cliques.map(({ classes, count }) => ({ classes, given: new Float64Array(count) }));
  for (const level of levels) {
    for (const row of level) for (const { classes, given } of pools) sums[row]! += given[classes[row]!]!;
    for (const row of level) {
      const amount = gift(row, sums[row]!);
      for (const { classes, given } of pools) given[classes[row]!]! += amount;
    }
  }
  return sums;
}

/** Each line, cut into pairs of adjacent values in the two ways that it can be. */
function adjacentPairsOf({ axes }: Landscape, lines: readonly Partition[]): Partition[] {
  return axes.flatMap((axis, index) => {
    const line = lines[index]!;
    const rows = sortedBy(line, sortedBy(byValue(axis)));
    return [0, 1].map((shift) => {
      const classes = new Int32Array(rows.length);
      let [count, last] = [0, -1];
      for (const row of rows) {
        const isSamePair = (axis.places[row]! + shift) >> 1 === (axis.places[last]! + shift) >> 1;
        classes[row] = line.classes[row] === line.classes[last] && isSamePair ? count - 1 : count++;
        last = row;
      }
      return { classes, count };
    });
  });
}

function* edgesOf(cliques: readonly Partition[], costs: Float64Array): Generator<[number, number]> {
  for (const clique of cliques) {
    const rows = sortedBy(clique);
    for (const [at, row] of rows.entries()) {
      for (let next = at + 1; clique.classes[rows[next]!] === clique.classes[row]; next++) {
        const other = rows[next]!;
        if (costs[row] !== costs[other]) yield costs[row]! > costs[other]! ? [row, other] : [other, row];
      }
    }
  }
}
