import { COMPILER_KILLED } from "../devices/kills.js";
import { abridged } from "../errors/input-error.js";
import type { Result } from "../problem/result.js";
import { median } from "../problem/statistics.js";
import type { Journal } from "../store/journal.js";
import type { Report } from "../workers/measurement.js";
import type { Candidate } from "./candidate.js";
import type { Gauges } from "./gauges.js";
import type { Sources } from "./sources.js";

/** A result of a live run. */
export interface TunedResult extends Result {
  /** It came from the store, and was not measured again. */
  readonly reused: boolean;
}

/** A candidate and what is known of it. */
export interface Trial {
  readonly candidate: Candidate;
  readonly result: TunedResult;
}

/** A file of the kernel changed under the run, so what is measured from now on would be misfiled. */
export class Edited extends Error {}

const MAX_MESSAGE = 4000;

/** A run's view of its journal: what may be reused, and how results are entered. */
export class Ledger {
  constructor(
    private readonly journal: Journal,
    private readonly source: Sources,
    private readonly gauges: Gauges,
    private readonly policy: { readonly timeoutMs: number; readonly fresh: boolean },
  ) {}

  recall(candidate: Candidate): TunedResult | undefined {
    const { configuration, job } = candidate;
    const { journal, policy } = this;
    if (policy.fresh) return undefined;
    journal.refresh();
    const entry = journal.result(job.key);
    if (!entry) return undefined;
    const { status } = entry.result;
    if (status === "timeout" && entry.timeoutMs < policy.timeoutMs) return undefined;
    // Where nothing ever compiled, the cause may have been outside the fingerprint: a library not yet installed.
    if (status === "compile-error" && !journal.hasCompiled) return undefined;
    if (status === "compile-error" && entry.result.message?.includes(COMPILER_KILLED)) return undefined;
    const result = this.gauges.complete({ ...entry.result, configuration, reused: true }, candidate);
    return this.gauges.suffices(result) ? result : undefined;
  }

  record(candidate: Candidate, outcome: Report["outcome"], details: Report["details"]): TunedResult {
    this.requireUnedited();
    const result = this.gauges.complete({ ...resultOf(candidate, outcome), ...details }, candidate);
    this.journal.append({ type: "result", key: candidate.job.key, result, timeoutMs: this.policy.timeoutMs });
    return { ...result, reused: false };
  }

  recallFinal(key: string): Readonly<Record<string, Result>> | undefined {
    return this.policy.fresh ? undefined : this.journal.reuseFinal(key)?.results;
  }

  recordFinal(key: string, results: Readonly<Record<string, Result>>): void {
    this.requireUnedited();
    this.journal.append({ type: "final", key, results });
  }

  private requireUnedited(): void {
    const path = this.source.editedFile();
    if (path) throw new Edited(`${path} was edited during the run, so the run stopped there.`);
  }
}

export function resultOf({ configuration, job: { grid } }: Candidate, outcome: Report["outcome"]): Result {
  const timestamp = new Date().toISOString();
  if ("status" in outcome) {
    const message = abridged(outcome.message, MAX_MESSAGE);
    return { configuration, status: outcome.status, timeMs: null, samplesMs: [], message, timestamp };
  }
  // Digits below a nanosecond are only the clock's rounding.
  const samplesMs = outcome.samplesMs.map((ms) => Number(ms.toFixed(6)));
  return { configuration, status: "ok", timeMs: Number(median(samplesMs).toFixed(7)), samplesMs, timestamp, grid };
}
