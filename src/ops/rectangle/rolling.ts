import type { Schedule } from "./schedule.js";
import type { Step } from "./steps.js";

/** A tile step that `rolls`, or a cycle step that adds `before` to a slot, finds its source, and adds `after` to that. */
export type RollingStep = Step & { readonly rolls?: 1; readonly before?: number; readonly after?: number };

/**
 * A tile that goes to the place of its neighbour need not wait in the scratch buffer for its own to be free. That
 * leaves the rows of the matrix of slots rotated by one, which the cycles undo at no cost. So this applies only where
 * the tiles are the rows or columns of those slots, as they are with two stages.
 */
export function rolled({ steps, workBytes }: Schedule, elementBytes: number): RollingStep[] {
  const result: RollingStep[] = [...steps];
  for (const [index, tiles] of steps.entries()) {
    if (tiles.kind !== "spread" && tiles.kind !== "gather") continue;
    const isSpread = tiles.kind === "spread";
    const [lines, length] = isSpread ? [tiles.columns, tiles.rows] : [tiles.rows, tiles.columns];
    const partner = isSpread ? index + 1 : index - 1;
    const slots = steps[partner];
    if (slots?.kind !== "cycles" || slots.count !== 1 || slots.width !== length || lines === 1) continue;
    const [count, each] = isSpread ? [slots.rows, slots.columns] : [slots.columns, slots.rows];
    if (count !== tiles.count || each !== lines || (lines + 1) * length * elementBytes > workBytes) continue;
    result[index] = { ...tiles, rolls: 1 };
    result[partner] = isSpread ? { ...slots, after: lines } : { ...slots, before: (count - 1) * lines };
  }
  return result;
}
