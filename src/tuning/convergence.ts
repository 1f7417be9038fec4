import type { Replay } from "./replay.js";

/** A moment in a search: after so many evaluations, or at a time on the simulated clock. */
export type Checkpoint = number | { readonly clockMs: number };

/**
 * For each run, the optimum's time over that of the configuration that it would have chosen at the checkpoint: 1 is
 * perfect, and 0 means that nothing had worked. A noisy run chooses by what it saw, and is scored by the recording.
 *
 * @example
 * const scores = scoresAt(replay(recording, { budget: 100 }), 50);
 */
export function scoresAt(replay: Replay, checkpoint: Checkpoint): number[] {
  const { costs, clocksMs } = replay;
  const {
    optimumMs,
    runs,
    seenMs = runs,
  }: Pick<Replay, "optimumMs" | "runs" | "seenMs"> = costs ? { optimumMs: costs.optimum, runs: costs.runs } : replay;
  return runs.map((run, index) => {
    const count =
      typeof checkpoint === "number"
        ? checkpoint
        : clocksMs[index]!.findLastIndex((ms) => ms <= checkpoint.clockMs) + 1;
    let [score, leastMs] = [0, Infinity];
    for (const [step, ms] of seenMs[index]!.slice(0, count).entries()) {
      if (ms !== null && ms < leastMs) [score, leastMs] = [run[step] === optimumMs ? 1 : optimumMs / run[step]!, ms];
    }
    return score;
  });
}
