import type { Point } from "../../../space/parameter.js";
import type { Steps } from "./adapter.js";
import type { Grid } from "./grid.js";
import { fastest, type Trial } from "./history.js";

/** Local searches for the continuous strategies. Time is flat within a cell, so neither uses a gradient. */
export type Minimiser = "powell" | "compass";

export function minimise(minimiser: Minimiser, grid: Grid, start: Trial): Steps<Trial> {
  return minimiser === "powell" ? powell(grid, start) : compass(grid, start);
}

/** Searches along each axis, then along the net move. The axes are never replaced: on a grid, few other lines exist. */
function* powell(grid: Grid, start: Trial): Steps<Trial> {
  for (let current = start; ; ) {
    const before = current;
    for (const parameter of grid.free) {
      current = yield* lineSearch(grid, current, along(grid, parameter, grid.lengths[parameter]! / 2));
    }
    if (current === before) return current;
    const netMove = current.point.map((index, parameter) => index - before.point[parameter]!);
    current = yield* lineSearch(grid, current, netMove);
  }
}

/** Steps both ways, and halves the step until it is less than one place. */
function* lineSearch(grid: Grid, start: Trial, firstStep: readonly number[]): Steps<Trial> {
  let current = start;
  for (let step = firstStep; step.some((places) => Math.abs(places) > 0.5); step = step.map((places) => places / 2)) {
    current = fastest([current, ...(yield bothWays(grid, current.point, step))]);
  }
  return current;
}

/** Steps both ways along every axis at once, and halves the step when none of those is faster. */
function* compass(grid: Grid, start: Trial): Steps<Trial> {
  const longest = Math.max(...grid.lengths);
  for (let [current, reach] = [start, 0.25]; ; ) {
    const steps = grid.free.map((parameter) => along(grid, parameter, Math.max(1, reach * grid.lengths[parameter]!)));
    const next = fastest([current, ...(yield steps.flatMap((step) => bothWays(grid, current.point, step)))]);
    if (next !== current) current = next;
    else if (reach * longest < 1.5) return current;
    else reach /= 2;
  }
}

function along({ lengths }: Grid, parameter: number, places: number): number[] {
  return lengths.map((_, other) => (other === parameter ? places : 0));
}

function bothWays(grid: Grid, point: Point, step: readonly number[]): Point[] {
  return [1, -1].map((sign) => {
    const moved = point.map((index, parameter) => index + sign * Math.round(step[parameter]!));
    return grid.repair(moved.map((index, parameter) => Math.max(0, Math.min(grid.lengths[parameter]! - 1, index))));
  });
}
