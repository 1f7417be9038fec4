import type { Shape } from "../../gpu/trace.js";
import type { Grid } from "../../problem/launch.js";
import { Failure } from "../device.js";

const LARGEST_CHOSEN_GROUP = 256;

/** Where the launch leaves the group open, it is the longest row that divides the threads. */
export function shapeOf(grid: Grid | undefined): Shape {
  if (!grid) throw new Failure("launch-error", "a GPU kernel needs a launch: { threads, group }.");
  const { threads } = grid;
  let row = Math.min(threads[0]!, LARGEST_CHOSEN_GROUP);
  while (threads[0]! % row !== 0) row--;
  const [x = 1, y = 1, z = 1] = grid.group ?? [row];
  return {
    groups: [threads[0]! / x, (threads[1] ?? 1) / y, (threads[2] ?? 1) / z],
    group: [x, y, z],
    dimensions: threads.length,
  };
}
