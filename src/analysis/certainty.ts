import { type Best, MAX_TIE, TIE_MARGIN } from "../problem/best.js";
import { isAboutTime } from "../problem/goal.js";
import { medianError } from "../problem/statistics.js";
import type { Landscape } from "./landscape.js";

/** How far the winner can be trusted. */
export interface Certainty {
  /** Others, or other finalists, that cannot be told from it. `null` without repeated launches, or if time is not the objective. */
  readonly rivals: number | null;
  /** Those that had better times than it has in the closing comparison, but were not in that. */
  readonly earlier: number;
  /** How many times better the winner is than the next, if there is one. */
  readonly lead: number | null;
  /** The evaluation that found it, counting from 1. */
  readonly foundAt: number;
}

const MIN_LAUNCHES = 3;

export function certaintyOf(landscape: Landscape, best: Best): Certainty {
  const { costs, order, winner, goal } = landscape;
  const next = order.find((row) => row !== winner);
  const isJudged = isAboutTime(goal) && best.launches >= MIN_LAUNCHES;
  return {
    rivals: !isJudged ? null : best.confirmed ? best.ties.length : rivalsOf(landscape),
    earlier: earlierRowsOf(landscape).length,
    lead: next === undefined ? null : costs[next]! / costs[winner]!,
    foundAt: winner + 1,
  };
}

export function earlierRowsOf({ recording: { results }, costs, order, winner }: Landscape): Int32Array {
  return order.filter((row) => costs[row]! < costs[winner]! && !results[row]!.finalist);
}

/** Those within two standard errors, where there was no closing comparison to say. */
function rivalsOf({ recording: { results }, costs, order, winner }: Landscape): number {
  const errorOf = (row: number): number => medianError(results[row]!.samplesMs) || 0;
  const [bestMs, bestError] = [costs[winner]!, errorOf(winner)];
  return order.filter(
    (row) =>
      row !== winner &&
      costs[row]! <= MAX_TIE * bestMs &&
      costs[row]! - bestMs <= Math.max(TIE_MARGIN * bestMs, 2 * Math.hypot(errorOf(row), bestError)),
  ).length;
}
