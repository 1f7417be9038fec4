import { Failure } from "../devices/device.js";
import type { Measurements } from "../problem/result.js";
import { median } from "../problem/statistics.js";
import type { Pool } from "../workers/pool.js";
import { overTheLimit, type WorkerSettings } from "../workers/worker.js";
import type { Workload } from "../workers/workload.js";
import type { Candidate } from "./candidate.js";
import type { Ledger, Trial, TunedResult } from "./ledger.js";
import { Preparer, type States, type Warm } from "./preparer.js";
import { launchesWanted } from "./sampling.js";

type WantsCounters = (timeMs: number) => boolean;

/**
 * Turns candidates into results, in two alternating phases. First every core compiles and checks, since neither
 * needs a quiet machine. Then all that stops, and the candidates are timed one by one.
 */
export class Evaluator {
  private readonly preparer: Preparer;
  private bestMs: number = Infinity;

  constructor(
    pool: Pool,
    private readonly workload: Workload,
    private readonly ledger: Ledger,
    private readonly settings: WorkerSettings,
  ) {
    this.preparer = new Preparer(pool.lanes(workload.bytes), workload, ledger, settings.device);
  }

  /**
   * Yields in the order given. Each result is in the journal before that, as soon as it is known.
   * `wantsCounters` is asked about the candidate that is next to be yielded.
   */
  async *evaluate(candidates: readonly Candidate[], wantsCounters: WantsCounters): AsyncGenerator<Trial> {
    const states: States = new Map();
    for (const [index, candidate] of candidates.entries()) {
      const stored = states.has(candidate) ? undefined : this.ledger.recall(candidate);
      if (stored) states.set(candidate, stored);
      while (!states.has(candidate)) await this.preparer.prepare(candidates.slice(index), states);
      const state = states.get(candidate)!;
      const result = "runner" in state ? await this.measure(candidate, state, wantsCounters) : state;
      this.bestMs = Math.min(this.bestMs, result.timeMs ?? Infinity);
      yield { candidate, result };
    }
  }

  private async measure(candidate: Candidate, warm: Warm, wantsCounters: WantsCounters): Promise<TunedResult> {
    const { runner, warmUpMs, compiled } = warm;
    const { timeoutMs } = this.settings;
    const samplesMs: number[] = [];
    let counters: Measurements | undefined;
    try {
      const wanted = (): number => launchesWanted(samplesMs, warmUpMs, this.bestMs);
      for (let count = wanted(); count > 0; count = wanted()) {
        samplesMs.push(...(await runner.time(candidate.job, this.workload, count)));
        if (Math.min(...samplesMs) > timeoutMs) throw new Failure("timeout", overTheLimit(timeoutMs));
      }
      if (wantsCounters(median(samplesMs))) counters = await runner.profile(candidate.job, this.workload);
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      return this.ledger.record(candidate, error, compiled);
    }
    return this.ledger.record(candidate, samplesMs, { ...compiled, counters });
  }
}
