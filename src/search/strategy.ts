import type { Grid } from "../problem/launch.js";
import type { Recording } from "../problem/recording.js";
import type { Measurements } from "../problem/result.js";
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
  /** Results for some of the same parameters, from other devices or inputs. They may mislead. */
  readonly priors?: readonly Recording[] | undefined;
  /** How many candidates can compile at once. Default 1. */
  readonly parallel?: number | undefined;
  /** Whether the budget is a time, so that a cheap evaluation is worth more than a dear one. */
  readonly timed?: boolean | undefined;
  /** If there are several objectives, or limits to keep. Outcomes then have `costs` and `excess`. */
  readonly aims?: { readonly objectives: number; readonly limited: boolean } | undefined;
}

/** What evaluating a point showed. */
export interface Outcome {
  /**
   * What to make small, or `null` for a failure. Under another objective than time it is a positive cost that stands
   * for that, and for a result that misses a limit it includes the penalty.
   */
  readonly timeMs: number | null;
  /** Whether it works, but misses a limit. */
  readonly misses?: boolean | undefined;
  /** That cost for each objective, with no penalty unless the user has chosen one. */
  readonly costs?: readonly number[] | undefined;
  /** In powers of ten, how far it is past its worst limit. It is 0 or less within them all. */
  readonly excess?: number | undefined;
  /** The single timings behind `timeMs`, in the order taken, where they are known. */
  readonly samplesMs?: readonly number[] | undefined;
  /** The time that compiling and running it took, where that is known. */
  readonly costMs?: number | undefined;
  /** Hardware counters, if the strategy wanted them and the device has them. */
  readonly counters?: Measurements | undefined;
  readonly grid?: Grid | undefined;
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
  /** Whether a point that has just been timed is worth profiling before `tell`. That costs several more launches. */
  wantsCounters?(point: Point, timeMs: number): boolean;
}

/**
 * @example
 * const firstOnly: StrategyFactory = ({ space }) => {
 *   const queue = [space.points().next().value];
 *   return { ask: () => queue.pop(), tell() {} };
 * };
 */
export interface StrategyFactory {
  (context: SearchContext): Strategy;
  /**
   * It uses `priors`, and results that it did not ask for. A run then gives it related results from the store as
   * priors, and begins by telling it the problem's own.
   */
  learns?: boolean;
}
