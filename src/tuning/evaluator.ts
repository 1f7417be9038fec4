import { Failure } from "../devices/device.js";
import type { Lane, Pool } from "../workers/pool.js";
import { overTheLimit, type Worker, type WorkerSettings } from "../workers/worker.js";
import type { Workload } from "../workers/workload.js";
import type { Candidate } from "./candidate.js";
import type { Ledger, Trial, TunedResult } from "./ledger.js";
import { launchesWanted } from "./sampling.js";

/** A candidate that has been compiled, has run once and was right. */
interface Warm {
  readonly runner: Worker;
  readonly warmUpMs: number;
  readonly compileMs: number;
}

type Progress = Map<Candidate, Warm | TunedResult>;

/** Preparing starts nothing new after this long, so that results keep arriving and little is ever in flight. */
const PHASE_MS = 1000;

/**
 * Turns candidates into results, in two alternating phases. First every core compiles and checks, since neither
 * needs a quiet machine. Then all that stops, and the candidates are timed one by one.
 */
export class Evaluator {
  private readonly lanes: readonly Lane[];
  private readonly compileTimes = new WeakMap<Candidate, number>();
  private bestMs: number = Infinity;

  constructor(
    pool: Pool,
    private readonly workload: Workload,
    private readonly ledger: Ledger,
    private readonly settings: WorkerSettings,
  ) {
    this.lanes = pool.lanes(workload.bytes);
  }

  /** Yields in the order given. Each result is in the journal before that, as soon as it is known. */
  async *evaluate(candidates: readonly Candidate[]): AsyncGenerator<Trial> {
    const progress: Progress = new Map();
    for (const [index, candidate] of candidates.entries()) {
      while (!progress.has(candidate) && !this.recall(candidate, progress)) {
        await this.prepare(candidates.slice(index), progress);
      }
      const state = progress.get(candidate)!;
      const result = "runner" in state ? await this.measure(candidate, state) : state;
      this.bestMs = Math.min(this.bestMs, result.timeMs ?? Infinity);
      yield { candidate, result };
    }
  }

  private recall(candidate: Candidate, progress: Progress): boolean {
    const stored = this.ledger.recall(candidate);
    if (stored) progress.set(candidate, stored);
    return stored !== undefined;
  }

  /** Prepares the first candidate and as many more as fit in a phase. Nothing is running when it returns. */
  private async prepare(candidates: readonly Candidate[], progress: Progress): Promise<void> {
    const single = this.settings.device.hosting === "process-each";
    const queue = single ? candidates.slice(0, 1) : candidates.filter((candidate) => !progress.has(candidate));
    await Promise.all(this.lanes.map(({ runner }) => runner.renew()));
    const ends = performance.now() + PHASE_MS;
    const errors: unknown[] = [];
    const checks: Promise<unknown>[] = [];
    const isOpen = (): boolean => performance.now() < ends && errors.length === 0;
    const settle = async (candidate: Candidate, step: () => Promise<void>): Promise<void> => {
      try {
        await step();
      } catch (error) {
        if (!(error instanceof Failure)) throw error;
        progress.set(candidate, this.ledger.record(candidate, error));
      }
    };
    const work = async ({ builder, runner }: Lane): Promise<void> => {
      for (let candidate = queue.shift(); candidate; candidate = isOpen() ? queue.shift() : undefined) {
        const current = candidate;
        if (this.recall(current, progress)) continue;
        // A runner that several lanes share may fall behind. What it skips stays compiled for the next phase.
        const wanted = (): boolean => builder === runner || current === candidates[0] || isOpen();
        const check = async (compileMs: number): Promise<void> => {
          const warmUpMs = await runner.check(current.job, this.workload, wanted);
          if (warmUpMs !== undefined) progress.set(current, { runner, warmUpMs, compileMs });
        };
        await settle(current, async () => {
          const compileMs = await this.compile(builder, current);
          if (builder === runner) await check(compileMs);
          else checks.push(settle(current, () => check(compileMs)).catch((error) => errors.push(error)));
        });
      }
    };
    await Promise.all(this.lanes.map((lane) => work(lane).catch((error) => errors.push(error))));
    await Promise.all(checks);
    if (errors.length > 0) throw errors[0];
  }

  /** Compiles a candidate unless an earlier phase has, and gives the time that it took. */
  private async compile(builder: Worker, candidate: Candidate): Promise<number> {
    const compileMs = this.compileTimes.get(candidate) ?? Number((await builder.compile(candidate.job)).toFixed(3));
    this.compileTimes.set(candidate, compileMs);
    return compileMs;
  }

  private async measure(candidate: Candidate, { runner, warmUpMs, compileMs }: Warm): Promise<TunedResult> {
    const { timeoutMs } = this.settings;
    const samplesMs: number[] = [];
    try {
      const wanted = (): number => launchesWanted(samplesMs, warmUpMs, this.bestMs);
      for (let count = wanted(); count > 0; count = wanted()) {
        samplesMs.push(...(await runner.time(candidate.job, this.workload, count)));
        if (Math.min(...samplesMs) > timeoutMs) throw new Failure("timeout", overTheLimit(timeoutMs));
      }
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      return this.ledger.record(candidate, error, compileMs);
    }
    return this.ledger.record(candidate, samplesMs, compileMs);
  }
}
