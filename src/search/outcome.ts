import { type Result, runningMs } from "../problem/result.js";
import type { Outcome } from "./strategy.js";

/** What a strategy is told of a result. */
export function outcomeOf(result: Result): Outcome {
  const { timeMs, samplesMs, counters, grid, compileMs = 0 } = result;
  return { timeMs, samplesMs, counters, grid, costMs: compileMs + runningMs(result) };
}
