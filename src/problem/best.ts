import type { Configuration } from "../space/parameter.js";
import { type Goal, isAboutTime, ranked } from "./goal.js";
import type { Measurements, Result } from "./result.js";
import { isSlower, median, spreadOf } from "./statistics.js";

/** Differences below this share do not outlast a change of process or of day. */
export const TIE_MARGIN: number = 0.01;
/** On a busy machine noise can hide any difference, but one as large as this is no tie. */
export const MAX_TIE: number = 1.25;

/** The winner among some results. */
export interface Best<C extends Configuration = Configuration> {
  readonly configuration: C;
  readonly timeMs: number;
  readonly metrics?: Measurements | undefined;
  /** Half the interquartile range of its launches, as a share of `timeMs`. */
  readonly spread: number;
  readonly launches: number;
  /** Whether it won a closing comparison, rather than merely having the lowest time so far. */
  readonly confirmed: boolean;
  /** Finalists that could not be told from it. */
  readonly ties: readonly C[];
}

/** Whether launches cannot be told to be slower than a rival's, with which they took turns. */
export function isTied(samples: readonly number[], rival: readonly number[]): boolean {
  return median(samples) <= MAX_TIE * median(rival) && !isSlower(samples, rival, TIE_MARGIN);
}

export function bestOf(results: readonly Result[], goal?: Goal): Best | null {
  const [winner, ...others] = ranked(results, goal);
  if (!winner) return null;
  const { configuration, timeMs, samplesMs, finalist = false } = winner;
  const rivals = !goal || isAboutTime(goal) ? others : [];
  const ties = rivals.filter((other) => other.finalist && isTied(other.samplesMs, samplesMs));
  return {
    configuration,
    timeMs,
    metrics: winner.metrics,
    spread: spreadOf(samplesMs),
    launches: samplesMs.length,
    confirmed: finalist,
    ties: ties.map((tie) => tie.configuration),
  };
}
