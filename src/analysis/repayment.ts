import { callsToRepay, stepsToFind } from "../problem/payback.js";
import { mean } from "../problem/statistics.js";
import { goodRowsOf } from "./distribution.js";
import type { Landscape } from "./landscape.js";

/** What random search would cost inside an application. */
export interface Repayment {
  /** Those that find a good configuration nine times in ten. */
  readonly steps: number;
  /** After so many calls, the application has run at 0.9 of the speed of one that knew a good configuration. */
  readonly calls: number;
  /** The same, if each step also waits for its compiler. `null` without recorded compile times. */
  readonly callsWithCompiling: number | null;
}

const CHANCE = 0.9;
const PERFORMANCE = 0.9;

/** `null` unless the measure is time, and no time is 0. */
export function repaymentOf(landscape: Landscape): Repayment | null {
  const { costs, order, measure, recording } = landscape;
  if (measure.name !== "time" || measure.maximise || measure.offset > 0) return null;
  const good = goodRowsOf(landscape);
  const meanOf = (rows: Int32Array): number => mean(Array.from(rows, (row) => costs[row]!));
  const steps = Math.min(stepsToFind(good.length / costs.length, CHANCE), costs.length - good.length + 1);
  const callsWith = (extraMs: number): number =>
    callsToRepay({ steps, meanMs: meanOf(order) + extraMs, goodMs: meanOf(good) }, PERFORMANCE);
  const compileMs = mean(recording.results.flatMap((result) => result.compileMs ?? []));
  return { steps, calls: callsWith(0), callsWithCompiling: compileMs > 0 ? callsWith(compileMs) : null };
}
