import type { Axis, Landscape } from "./landscape.js";

/** A division of the rows into classes that are numbered from 0. */
export interface Partition {
  readonly classes: Int32Array;
  readonly count: number;
}

/**
 * For each axis, its lines: the classes of rows that differ in that parameter alone. Rows in one line are neighbours, so
 * this holds in linear space what would be quadratic as a list of edges.
 */
export function linesOf({ axes, costs }: Landscape): Partition[] {
  const whole: Partition = { classes: new Int32Array(costs.length), count: 1 };
  const after = [whole];
  for (const axis of axes.slice(1).reverse()) after.push(crossed(after.at(-1)!, byValue(axis)));
  let before = whole;
  return axes.map((axis) => {
    const lines = crossed(before, after.pop()!);
    before = crossed(before, byValue(axis));
    return lines;
  });
}

export function byValue({ places, values }: Axis): Partition {
  return { classes: places, count: values.length };
}

export function sizesOf({ classes, count }: Partition): Int32Array {
  const sizes = new Int32Array(count);
  for (const each of classes) sizes[each]!++;
  return sizes;
}

/** The rows class by class, and within a class as in `rows`. */
export function sortedBy(partition: Partition, rows: Iterable<number> = partition.classes.keys()): Int32Array {
  let end = 0;
  const next = sizesOf(partition).map((size) => {
    end += size;
    return end - size;
  });
  const sorted = new Int32Array(end);
  for (const row of rows) sorted[next[partition.classes[row]!]!++] = row;
  return sorted;
}

/** The classes of rows that are together in both. */
function crossed(outer: Partition, inner: Partition): Partition {
  const classes = new Int32Array(outer.classes.length);
  const lastMetIn = new Int32Array(inner.count).fill(-1);
  const numbers = new Int32Array(inner.count);
  let count = 0;
  for (const row of sortedBy(outer)) {
    const each = inner.classes[row]!;
    if (lastMetIn[each] !== outer.classes[row]) numbers[each] = count++;
    lastMetIn[each] = outer.classes[row]!;
    classes[row] = numbers[each]!;
  }
  return { classes, count };
}
