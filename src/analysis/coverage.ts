import type { Recording } from "../problem/recording.js";
import { seededRandom } from "../space/random.js";
import type { Axis, Landscape } from "./landscape.js";
import { type Partition, sizesOf } from "./lines.js";

/** How much of its space a recording holds. */
export interface Coverage {
  readonly complete: boolean;
  /** The file does not give its space's size, so `complete` was judged from the pattern of its gaps. */
  readonly inferred: boolean;
  readonly recorded: number;
  /** The configurations that could have been tried, if that is known. */
  readonly size: number | null;
  /** All combinations of the listed values. */
  readonly cartesian: number;
}

/** An axis's lines, with a digest of the values that each has. */
interface Patterns extends Partition {
  readonly digests: Float64Array;
  readonly sizes: Int32Array;
}

/** Gaps that touch less than this share of the rows are too few for a constraint. */
const STRAY = 0.01;

export function coverageOf(landscape: Landscape, lines: readonly Partition[], stated?: boolean): Coverage {
  const { parameters, results, spaceSize } = landscape.recording;
  const product = parameters.reduce((product, { values }) => product * values.length, 1);
  const [recorded, cartesian] = [results.length, Math.min(product, Number.MAX_VALUE)];
  const size = spaceSize ?? (recorded >= cartesian && hasOwnLists(landscape.recording) ? cartesian : null);
  const known = stated ?? (size === null ? undefined : recorded >= size);
  return {
    complete: known ?? (recorded >= cartesian || (!stopsShort(landscape.recording) && looksComplete(landscape, lines))),
    inferred: known === undefined,
    recorded,
    size,
    cartesian,
  };
}

/** Whether it lists values that were never tried too. T4's and KTT's lists come from their results. */
export function hasOwnLists({ format }: Recording): boolean {
  return format === undefined || format === "journal" || format === "kernel-tuner";
}

/** An enumeration that was ended early has a parameter that only ever advances, and never reaches its last value. */
function stopsShort({ parameters, results }: Recording): boolean {
  return parameters.some(({ name, values }) => {
    let place = 0;
    for (const { configuration } of results) {
      place = values.indexOf(configuration[name]!, place);
      if (place < 0) return false;
    }
    return place < values.length - 1;
  });
}

/**
 * If no constraint reads both of two parameters, then changing one never changes which values the other may take. Nearly
 * every whole space has such a pair. A sample has none, and a run that was cut short has a pair that just fails to be one.
 */
function looksComplete({ axes, costs: { length } }: Landscape, lines: readonly Partition[]): boolean {
  const dense = axes.flatMap((axis, index) =>
    lines[index]!.count <= 0.75 * length ? patternsOf(axis, lines[index]!) : [],
  );
  const pairs = dense.flatMap((first, index) => dense.slice(0, index).map((second) => compare(first, second)));
  return (
    pairs.some(({ broken, telling }) => broken === 0 && telling >= length / 4) &&
    !pairs.some(({ broken }) => broken > 0 && broken < STRAY * length)
  );
}

function patternsOf({ values, places }: Axis, lines: Partition): Patterns {
  const random = seededRandom(0);
  const marks = values.map(() => random.below(2 ** 30));
  const digests = new Float64Array(lines.count);
  for (const [row, line] of lines.classes.entries()) digests[line]! += marks[places[row]!]!;
  return { ...lines, digests, sizes: sizesOf(lines) };
}

/** Counts the rows that have a neighbour along both axes, and those where a step along `second` changes `first`'s values. */
function compare(first: Patterns, second: Patterns): { telling: number; broken: number } {
  const expected = new Float64Array(second.count).fill(-1);
  let [telling, broken] = [0, 0];
  for (let row = 0; row < first.classes.length; row++) {
    const along = first.classes[row]!;
    const across = second.classes[row]!;
    if (expected[across]! < 0) expected[across] = first.digests[along]!;
    if (expected[across] !== first.digests[along]) broken++;
    if (first.sizes[along]! > 1 && second.sizes[across]! > 1) telling++;
  }
  return { telling, broken };
}
