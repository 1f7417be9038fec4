import type { DeviceInfo } from "../devices/device.js";
import { type Goal, ranked } from "../problem/goal.js";
import { isTimed, type Timed } from "../problem/result.js";
import type { Size } from "../problem/size.js";
import type { Parameter } from "../space/parameter.js";
import type { TunedResult } from "./ledger.js";

export interface SpaceSizes {
  readonly cartesian: number;
  /** Those that meet the constraints. */
  readonly valid: number;
  /** Those of the valid that the device can launch. */
  readonly launchable: number;
  readonly estimated: boolean;
}

/** What a run is about to do. */
export interface Plan {
  readonly kernel: string;
  readonly device: DeviceInfo;
  readonly size?: Size | undefined;
  readonly goal: Goal;
  readonly parameters: readonly Parameter[];
  /** Whether there is a reference to check outputs against. */
  readonly checked: boolean;
  readonly strategy: string;
  readonly space: SpaceSizes;
  /** The most configurations that it will try. */
  readonly count: number;
  /** What the user should know before trusting the results. */
  readonly notes: readonly string[];
}

export interface Progress {
  /** As in the run's `Plan`. Different devices each have a progress of their own. */
  readonly device: DeviceInfo;
  readonly latest: TunedResult;
  readonly best: Timed<TunedResult> | undefined;
  readonly done: number;
  readonly failed: number;
  readonly count: number;
  readonly elapsedMs: number;
  /** Unknown until something has been measured. */
  readonly remainingMs: number | undefined;
}

/** Gives a function that turns each result into the progress so far. `deadline` is by `performance.now`. */
export function progressTracker(
  { device, count, goal }: Omit<Plan, "notes">,
  deadline: number,
): (latest: TunedResult) => Progress {
  const started = performance.now();
  let [done, failed, measured] = [0, 0, 0];
  let best: Timed<TunedResult> | undefined;
  return (latest) => {
    done++;
    if (!latest.reused) measured++;
    if (!isTimed(latest)) failed++;
    else [best] = ranked(best ? [best, latest] : [latest], goal);
    const now = performance.now();
    const elapsedMs = now - started;
    const left = Math.max(
      0,
      Math.min(measured > 0 ? ((count - done) * elapsedMs) / measured : Infinity, deadline - now),
    );
    return {
      device,
      latest,
      best,
      done,
      failed,
      count,
      elapsedMs,
      remainingMs: Number.isFinite(left) ? left : undefined,
    };
  };
}
