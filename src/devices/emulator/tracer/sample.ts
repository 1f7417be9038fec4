import { type Triple, volumeOf } from "../../../gpu/trace.js";

/** A group to trace, by its number in the grid. */
export interface Choice {
  readonly index: number;
  /** A `typical` one stands for the groups that are not traced, and any other only for itself. */
  readonly isTypical: boolean;
}

/** Its multiples fall evenly however many are taken, and in step with no grid's width. */
const GOLDEN = (Math.sqrt(5) - 1) / 2;

/**
 * About `count` groups, the most telling first: one inside, the corners, where accesses stray, and an even spread.
 * The first `wave` groups, which a GPU starts together, come on top of those.
 */
export function* sampleOf(groups: Triple, count: number, wave: number): Generator<Choice> {
  const total = volumeOf(groups);
  if (total <= count) {
    for (let index = 0; index < total; index++) yield { index, isTypical: true };
    return;
  }
  const [width, height, depth] = groups;
  const ends = (side: number): number[] => [side - 1, 0];
  const corners = new Set(
    ends(depth).flatMap((z) => ends(height).flatMap((y) => ends(width).map((x) => x + width * (y + height * z)))),
  );
  const spread = new Set<number>();
  for (let step = 1; spread.size < Math.max(1, count - corners.size); step++) {
    const index = Math.floor(total * ((step * GOLDEN) % 1));
    if (!corners.has(index) || total === corners.size) spread.add(index);
  }
  const [first, ...rest] = spread;
  const chosen = [...new Set([first!, total - 1, 0, ...corners, ...rest])].slice(0, count);
  for (const index of new Set([...chosen, ...Array(Math.min(wave, total)).keys()]))
    yield { index, isTypical: spread.has(index) };
}
