import { isTimed, type Result } from "../../problem/result.js";
import { compact } from "./fields.js";

/** One result from all the rows of one configuration. Each field comes from the first row that has it. */
export function mergeRepeats(rows: readonly Result[]): Result {
  if (rows.length === 1) return compact(rows[0]!);
  // A kernel that was wrong once cannot be trusted, whereas other failures may be the machine's fault.
  const wrong = rows.find(({ status }) => status === "wrong-result");
  const working = rows.filter(isTimed);
  if (wrong || working.length === 0) return compact(wrong ?? rows[0]!);

  // Profiling can slow a kernel, so profiled rows count only where there are no others.
  const unprofiled = working.filter(({ counters }) => counters === undefined);
  const timed = unprofiled.length > 0 ? unprofiled : working;
  const fields = working.toReversed().flatMap((row) => Object.entries(compact(row)));
  return {
    ...compact(working[0]!),
    ...Object.fromEntries(fields),
    timeMs: medianOf(timed.map(({ timeMs }) => timeMs)),
    samplesMs: timed.flatMap(({ samplesMs }) => samplesMs),
  };
}

function medianOf(times: readonly number[]): number {
  const sorted = times.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1]! + sorted[sorted.length >> 1]!) / 2;
}
