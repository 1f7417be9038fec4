import type { Cluster } from "./cluster.js";
import { Walker } from "./walker.js";

/** The choices for one parameter. A node is a run of edges, each a value that has valid combinations below it. */
interface Level {
  /** Node n has the edges from `starts[n]` up to `starts[n + 1]`. */
  readonly starts: number[];
  /** For each node, how many combinations lie below it. */
  readonly sizes: number[];
  /** For each edge, the index of its value... */
  readonly indices: number[];
  /** ...and, except on the last level, its node on the next, and the combinations under its node's earlier edges. */
  readonly children: number[];
  readonly ranks: number[];
  /** The earlier levels that this one and those below it depend on. */
  readonly context: readonly number[];
  /** Nodes by the values of `context`, where one can be reached by several paths. */
  readonly shared: Map<number, number> | undefined;
}

/** A cluster's valid combinations, numbered. */
export interface Diagram {
  readonly size: number;
  /** Writes a combination into its places in `point`. */
  at(rank: number, point: number[]): void;
}

const EMPTY = -1;

/**
 * Lists a cluster as a tree whose equal subtrees are built and stored once. What lies below a parameter depends only on
 * the earlier ones that the remaining constraints read, so there are usually far fewer edges than combinations.
 * Gives nothing if that takes more edges, or more tries of a value, than allowed.
 */
export function diagramOf(cluster: Cluster, maxEdges: number, maxSteps: number): Diagram | undefined {
  const counts = cluster.order.map((position) => cluster.parameters[position]!.values.length);
  const levels = levelsOf(cluster, counts);
  const last = levels.length - 1;
  const walker = new Walker(cluster);
  let [edges, steps] = [0, 0];

  const build = (depth: number): number => {
    const { starts, sizes, indices, children, ranks } = levels[depth]!;
    const count = counts[depth]!;
    let size = 0;
    steps += count;
    for (let index = 0; index < count && steps <= maxSteps && edges <= maxEdges; index++) {
      if (!walker.bind(depth, index)) {
        if (walker.capped) break;
        continue;
      }
      if (depth === last) {
        if (walker.anyThrown) walker.raise();
        size++;
      } else {
        const child = levels[depth + 1]!.shared ? find(depth + 1) : build(depth + 1);
        if (child === EMPTY) continue;
        children.push(child);
        ranks.push(size);
        size += levels[depth + 1]!.sizes[child]!;
      }
      indices.push(index);
      edges++;
    }
    if (size === 0) return EMPTY;
    starts.push(indices.length);
    return sizes.push(size) - 1;
  };
  const find = (depth: number): number => {
    const { context, shared } = levels[depth]!;
    let key = 0;
    for (let at = 0; at < context.length; at++) key = key * counts[context[at]!]! + walker.row[context[at]!]!;
    const known = shared!.get(key);
    if (known !== undefined) {
      if (known !== EMPTY && walker.anyThrown) walker.raise(depth);
      return known;
    }
    const node = build(depth);
    if (shared!.size < maxEdges) shared!.set(key, node);
    return node;
  };

  const size = build(0) === EMPTY ? 0 : levels[0]!.sizes[0]!;
  if (steps > maxSteps || edges > maxEdges || size > Number.MAX_SAFE_INTEGER) return undefined;
  return { size, at: locator(cluster.order, levels) };
}

function levelsOf({ order, checks }: Cluster, counts: readonly number[]): Level[] {
  const lastRead = order.map((position) => checks.findLastIndex((some) => some.some(({ reads }) => reads[position])));
  const contextOf = (depth: number): number[] => [...order.keys()].filter((at) => at < depth && lastRead[at]! >= depth);
  return order.map((_, depth) => {
    const context = contextOf(depth);
    const forgets = depth > 0 && context.length <= contextOf(depth - 1).length;
    const keys = context.reduce((product, at) => product * counts[at]!, 1);
    const shared = forgets && keys <= Number.MAX_SAFE_INTEGER ? new Map<number, number>() : undefined;
    return { starts: [0], sizes: [], indices: [], children: [], ranks: [], context, shared };
  });
}

/** Keeps only what finding a combination needs, in typed arrays. */
function locator(order: readonly number[], levels: readonly Level[]): Diagram["at"] {
  const packed = levels.map(({ starts, indices, children, ranks }) => ({
    starts: new Uint32Array(starts),
    indices: new Uint32Array(indices),
    children: new Uint32Array(children),
    ranks: new Float64Array(ranks),
  }));
  return (rank, point) => {
    let node = 0;
    for (const [depth, { starts, indices, children, ranks }] of packed.entries()) {
      let edge = starts[node]!;
      if (depth === packed.length - 1) edge += rank;
      else {
        for (let end = starts[node + 1]!; end - edge > 1; ) {
          const middle = (edge + end) >>> 1;
          if (ranks[middle]! <= rank) edge = middle;
          else end = middle;
        }
        rank -= ranks[edge]!;
        node = children[edge]!;
      }
      point[order[depth]!] = indices[edge]!;
    }
  };
}
