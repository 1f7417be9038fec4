import type { Neighbourhood } from "../../../space/space.js";
import { evaluate, type Run, type Steps } from "./adapter.js";
import { fastest, type Trial } from "./history.js";
import { oneOf, type Rule } from "./options.js";

export interface MoveOptions {
  /** Move to the first faster neighbour that is found, or to the fastest of all. */
  readonly improvement?: "first" | "best";
  readonly neighbourhood?: Neighbourhood;
}

export interface ClimbOptions extends MoveOptions {
  /** After a first improvement, begin again with all parameters instead of going on to the remaining ones. */
  readonly restart?: boolean;
}

export const MOVE_RULES: Record<keyof MoveOptions, Rule> = {
  improvement: oneOf("first", "best"),
  neighbourhood: oneOf("hamming", "adjacent"),
};
export const CLIMB_RULES: Record<keyof ClimbOptions, Rule> = { ...MOVE_RULES, restart: oneOf(true, false) };

/** Moves to faster neighbours until it reaches a local minimum. */
export function* climb(run: Run, start: Trial, options: ClimbOptions): Steps<Trial> {
  const { improvement = "first", neighbourhood = "hamming", restart = false } = options;
  for (let current = start; ; ) {
    const next =
      improvement === "best"
        ? fastest([current, ...(yield run.grid.neighbours(current.point, neighbourhood))])
        : yield* sweep(run, current, neighbourhood, restart);
    if (next === current) return current;
    current = next;
  }
}

function* sweep({ grid, random }: Run, start: Trial, neighbourhood: Neighbourhood, restart: boolean): Steps<Trial> {
  let current = start;
  for (const parameter of random.shuffle(grid.free)) {
    for (const point of grid.alternatives(current.point, parameter, neighbourhood)) {
      const trial = yield* evaluate(point);
      if (trial.time >= current.time) continue;
      if (restart) return trial;
      current = trial;
      break;
    }
  }
  return current;
}
