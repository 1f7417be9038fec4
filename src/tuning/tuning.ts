import { type Best, bestOf } from "../problem/best.js";
import { type Goal, paretoFront } from "../problem/goal.js";
import type { Grid } from "../problem/launch.js";
import type { Recording } from "../problem/recording.js";
import type { Configuration } from "../space/parameter.js";
import type { Trial, TunedResult } from "./ledger.js";
import type { SpaceSizes } from "./progress.js";
import type { StopReason } from "./stopping.js";
import type { Shares } from "./venue.js";

export interface Winner<C extends Configuration = Configuration> extends Best<C> {
  /** The `-D` and other compiler options that build it. */
  readonly flags: readonly string[];
  readonly launch?: Grid | undefined;
}

/** What a run found. */
export interface Tuning<C extends Configuration = Configuration> extends Recording {
  /** `null` if no candidate worked, and kept the limits. */
  readonly best: Winner<C> | null;
  /** The problem's `defaults`, if it has them and they worked. `gain` is their time over the winner's. */
  readonly baseline: { readonly configuration: C; readonly timeMs: number; readonly gain: number } | null;
  readonly results: readonly (TunedResult & { readonly configuration: C })[];
  /** Under several objectives, the results that no other beats in one without losing in another. */
  readonly front?: readonly (TunedResult & { readonly configuration: C; readonly timeMs: number })[] | undefined;
  /** Whether there was a reference to check outputs against. */
  readonly checked: boolean;
  /** If so, the times are those of an imitation on the CPU, and say nothing of any GPU. */
  readonly emulated?: boolean | undefined;
  readonly stoppedBy: StopReason;
  /** Absent only if the run was aborted before it began. */
  readonly space?: SpaceSizes;
  /** The file that holds the results. */
  readonly journal?: string;
  readonly elapsedMs: number;
  readonly notes: readonly string[];
  /** Which devices did the work, if there were several or they were workers'. */
  readonly shares?: Shares | undefined;
  /** The runs on devices that differ from this one's. Their times are never compared with these. */
  readonly others?: readonly Tuning<C>[] | undefined;
}

/** Of a run that was aborted before it began. */
export function unbegun({ parameters }: Pick<Recording, "parameters">, started: number): Tuning {
  const nothing = { best: null, baseline: null, results: [], checked: false, notes: [] };
  return { ...nothing, parameters, stoppedBy: "aborted", elapsedMs: performance.now() - started };
}

/** The winner of some trials, and its gain. */
export function standingOf(
  trials: readonly Trial[],
  baseline: Trial | undefined,
  goal: Goal,
): Pick<Tuning, "best" | "baseline" | "results" | "front"> {
  const results = trials.map(({ result }) => result);
  const best = bestOf(results, goal);
  if (!best) return { best, baseline: null, results };
  const { flags, job } = trials.find(({ result }) => result.configuration === best.configuration)!.candidate;
  const timeMs = baseline?.result.timeMs ?? null;
  return {
    best: { ...best, flags, launch: job.grid },
    baseline:
      timeMs === null ? null : { configuration: baseline!.result.configuration, timeMs, gain: timeMs / best.timeMs },
    results,
    front: goal.objectives.length > 1 ? paretoFront(results, goal) : undefined,
  };
}
