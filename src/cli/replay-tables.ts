import { formatTime } from "../problem/budget.js";
import { counted, formatCount } from "../problem/figures.js";
import { mean } from "../problem/statistics.js";
import { type Checkpoint, scoresAt } from "../tuning/convergence.js";
import type { Replay } from "../tuning/replay.js";
import { paragraphs, printable, style, table } from "./terminal.js";

export interface FileReplay extends Replay {
  readonly file: string;
}

const COUNTS = [10, 25, 50, 100, 200, 500, 1000, 2000, 5000];
const SHARES_OF_TIME = [0.125, 0.25, 0.5, 1];

/** A table for each file, and one of their means. `replays` has each file's strategies together. */
export function replayTables(replays: readonly FileReplay[], strategies: number, budgetMs: number | undefined): string {
  const longest = replays.flatMap(({ runs }) => runs).reduce((most, { length }) => Math.max(most, length), 0);
  const checkpoints: Checkpoint[] =
    budgetMs === undefined
      ? [...COUNTS.filter((count) => count < longest), longest]
      : SHARES_OF_TIME.map((share) => ({ clockMs: share * budgetMs }));
  const heading = ["strategy", ...checkpoints.map(titleOf), "evaluations", "clock", "thinking"];
  const tableOf = (some: readonly FileReplay[]): string => {
    const rows = Array.from({ length: strategies }, (_, row) => some.filter((_, index) => index % strategies === row));
    return table(
      heading,
      rows.map((row) => cellsOf(row, checkpoints)),
      [0],
    );
  };

  const sections: string[][] = [];
  for (let first = 0; first < replays.length; first += strategies) {
    const { file, optimumMs } = replays[first]!;
    const title = `${style.bold(printable(file))}, optimum ${formatTime(optimumMs)}`;
    sections.push([title, tableOf(replays.slice(first, first + strategies))]);
  }
  if (sections.length > 1) sections.push([style.bold(`Mean of ${counted(sections.length, "file")}`), tableOf(replays)]);
  const legend = [
    `Scores are optimum / best found after so ${budgetMs === undefined ? "many evaluations" : "long"}, as the mean of ${counted(replays[0]!.runs.length, "run")}.`,
    "The clock is a run's recorded compile and run times. Thinking is real time for each evaluation.",
  ];
  return paragraphs([...sections, legend]);
}

function titleOf(checkpoint: Checkpoint): string {
  return typeof checkpoint === "number" ? formatCount(checkpoint) : formatTime(checkpoint.clockMs);
}

function cellsOf(replays: readonly Replay[], checkpoints: readonly Checkpoint[]): string[] {
  const overRuns = (read: (replay: Replay) => readonly number[] | number): number => mean(replays.flatMap(read));
  return [
    replays[0]!.strategy,
    ...checkpoints.map((checkpoint) => overRuns((replay) => scoresAt(replay, checkpoint)).toFixed(3)),
    formatCount(Math.round(overRuns(({ runs }) => runs.map(({ length }) => length)))),
    formatTime(overRuns(({ clocksMs }) => clocksMs.map((clock) => clock.at(-1) ?? 0))),
    formatTime(overRuns(({ thinkingMs }) => thinkingMs)),
  ];
}
