import type { Point } from "../space/parameter.js";
import type { Random } from "../space/random.js";
import type { Space } from "../space/space.js";

/** All that a strategy may know. */
export interface SearchContext {
  readonly space: Space;
  /** The only source of randomness, so that a seed repeats a search. */
  readonly random: Random;
  /** How many evaluations the search may expect, where that is known. */
  readonly budget?: number | undefined;
}

/** What evaluating a point showed. */
export interface Outcome {
  /** `null` for a failure. */
  readonly timeMs: number | null;
  /** The single timings behind `timeMs`, in the order taken, where they are known. */
  readonly samplesMs?: readonly number[] | undefined;
}

/**
 * Chooses what to try next. It does no I/O, so it serves a live device and a recording alike.
 *
 * Several questions may be outstanding, and `tell` may also bring points that the strategy never asked for.
 */
export interface Strategy {
  /** The next point to try. `undefined` means "tell me first" while questions are outstanding, and else "done". */
  ask(): Point | undefined;
  tell(point: Point, outcome: Outcome): void;
}

/**
 * @example
 * const firstOnly: StrategyFactory = ({ space }) => {
 *   const queue = [space.points().next().value];
 *   return { ask: () => queue.pop(), tell() {} };
 * };
 */
export type StrategyFactory = (context: SearchContext) => Strategy;
