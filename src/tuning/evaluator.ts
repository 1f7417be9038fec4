import { Failure } from "../devices/device.js";
import { type Goal, isOnlyAboutTime, meets } from "../problem/goal.js";
import { median } from "../problem/statistics.js";
import type { Pool } from "../workers/pool.js";
import { overTheLimit } from "../workers/worker.js";
import type { Candidate } from "./candidate.js";
import type { Ledger, Trial, TunedResult } from "./ledger.js";
import { Preparer, type States, type Warm } from "./preparer.js";
import { launchesWanted } from "./sampling.js";
import type { Setup } from "./setup.js";

type WantsCounters = (timeMs: number) => boolean;

const MAX_AT_ONCE = 1024;

/**
 * Turns candidates into results, in two alternating phases. First every core compiles and checks, since neither
 * needs a quiet machine. Then all that stops, and the candidates are timed one by one.
 */
export class Evaluator {
  private readonly preparer: Preparer;
  private bestMs: number = Infinity;

  constructor(
    pool: Pool,
    private readonly setup: Pick<Setup, "workload" | "worker" | "gauges">,
    private readonly ledger: Ledger,
    private readonly goal: Goal,
  ) {
    const { workload, worker } = setup;
    this.preparer = new Preparer(pool.lanes(workload.bytes), workload, ledger, worker.device);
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
      // Under any other goal, being slower than the fastest does not put a candidate out of the running.
      if (isOnlyAboutTime(this.goal) && meets(result, this.goal)) this.bestMs = Math.min(this.bestMs, result.timeMs);
      yield { candidate, result };
    }
  }

  private async measure(candidate: Candidate, warm: Warm, wantsCounters: WantsCounters): Promise<TunedResult> {
    const { runner, checked, compiled } = warm;
    const { workload, gauges } = this.setup;
    const samplesMs: number[] = [];
    try {
      const seen = await gauges.observe(candidate.configuration, samplesMs, () =>
        this.sample(candidate, warm, samplesMs),
      );
      const measured = { ...seen, ...(checked.error !== undefined && { error: checked.error }) };
      const metrics = Object.keys(measured).length > 0 ? measured : undefined;
      const counters = wantsCounters(median(samplesMs)) ? await runner.profile(candidate.job, workload) : undefined;
      return this.ledger.record(candidate, samplesMs, { ...compiled, counters, metrics });
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      return this.ledger.record(candidate, error, compiled);
    }
  }

  private async sample({ job }: Candidate, { runner, checked }: Warm, samplesMs: number[]): Promise<void> {
    const { workload, worker, gauges } = this.setup;
    const ends = performance.now() + gauges.minMs;
    const wanted = (): number => launchesWanted(samplesMs, checked.timeMs, this.bestMs);
    for (let count = wanted(); count > 0; count = wanted()) {
      samplesMs.push(...(await runner.time(job, workload, count)));
      if (Math.min(...samplesMs) > worker.timeoutMs) throw new Failure("timeout", overTheLimit(worker.timeoutMs));
    }
    // These launches only keep the device busy for an observer, and could be too many to store.
    for (let count = 1; performance.now() < ends; count = Math.min(2 * count, MAX_AT_ONCE)) {
      await runner.time(job, workload, Math.ceil(Math.min(count, (ends - performance.now()) / median(samplesMs))) || 1);
    }
  }
}
