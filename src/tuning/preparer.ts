import { type DeviceInfo, Failure } from "../devices/device.js";
import type { Warm } from "../workers/measurement.js";
import type { Lane } from "../workers/pool.js";
import type { Compiled } from "../workers/worker.js";
import type { Workload } from "../workers/workload.js";
import type { Candidate } from "./candidate.js";
import type { Ledger, TunedResult } from "./ledger.js";

/** The candidates that are ready to be timed, or need no timing. */
export type States = Map<Candidate, Warm | TunedResult>;

/** One stretch of preparing. */
interface Phase {
  readonly queue: Candidate[];
  readonly states: States;
  /** The first candidate, which is prepared however long that takes. */
  readonly head: Candidate;
  readonly ends: number;
  /** Checks that their lanes did not wait for. */
  readonly checks: Promise<unknown>[];
  readonly errors: unknown[];
  /** What the first launches so far have taken. */
  launchedMs: number;
}

/** A phase starts nothing new after this long, so that results keep arriving and little is ever in flight. */
const PHASE_MS = 1500;
/** Nor after first launches that add up to this, since timing those candidates will take several times as long. */
const MAX_LAUNCHED_MS = 250;
/** The most candidates that a lane builds together. */
const MAX_BATCH = 12;

/** Compiles candidates on all cores, and gives each the first launch that checks it and warms it up. */
export class Preparer {
  private readonly compiled = new WeakMap<Candidate, Compiled>();
  private recentCompileMs: number = 0;

  constructor(
    private readonly lanes: readonly Lane[],
    private readonly workload: Workload,
    private readonly ledger: Ledger,
    private readonly device: DeviceInfo,
  ) {}

  /** Prepares the first candidate and as many more as fit in a phase. Nothing is running when it returns. */
  async prepare(candidates: readonly Candidate[], states: States): Promise<void> {
    const queue: Candidate[] = [];
    for (const candidate of this.device.hosting === "process-each" ? candidates.slice(0, 1) : candidates) {
      const known = states.get(candidate) ?? this.ledger.recall(candidate);
      if (known) states.set(candidate, known);
      else queue.push(candidate);
    }
    await Promise.all(this.lanes.map(({ runner }) => runner.renew()));
    const phase: Phase = {
      queue,
      states,
      head: candidates[0]!,
      ends: performance.now() + PHASE_MS,
      checks: [],
      errors: [],
      launchedMs: 0,
    };
    const share = Math.ceil(queue.length / this.lanes.length);
    await Promise.all(
      this.lanes.map((lane) => this.work(lane, share, phase).catch((error) => phase.errors.push(error))),
    );
    await Promise.all(phase.checks);
    if (phase.errors.length > 0) throw phase.errors[0];
  }

  private async work(lane: Lane, share: number, phase: Phase): Promise<void> {
    do {
      const fitting = Math.floor(PHASE_MS / 2 / this.recentCompileMs);
      const size = this.device.hosting === "shared-builds" ? Math.max(1, Math.min(share, fitting, MAX_BATCH)) : 1;
      const batch = phase.queue.splice(0, size);
      const unbuilt = batch.filter((candidate) => !this.compiled.has(candidate));
      const started = performance.now();
      if (unbuilt.length > 1) await lane.builder.precompile(unbuilt.map(({ job }) => job));
      const eachMs = (performance.now() - started) / unbuilt.length;
      for (const candidate of batch)
        await this.settle(candidate, phase, () => this.advance(candidate, lane, eachMs, phase));
    } while (phase.queue.length > 0 && isOpen(phase));
  }

  /** `spentMs` is the candidate's part of a build that it shared. */
  private async advance(candidate: Candidate, { builder, runner }: Lane, spentMs: number, phase: Phase): Promise<void> {
    if (!this.compiled.has(candidate)) {
      const { compileMs, resources } = await builder.compile(candidate.job);
      this.recentCompileMs = spentMs + compileMs;
      this.compiled.set(candidate, { compileMs: Number(this.recentCompileMs.toFixed(3)), resources });
    }
    // A runner that several lanes share may fall behind. What it skips stays compiled for the next phase.
    const wanted = (): boolean => builder === runner || candidate === phase.head || isOpen(phase, PHASE_MS);
    const check = async (): Promise<void> => {
      const checked = await runner.check(candidate.job, this.workload, wanted);
      if (!checked) return;
      phase.launchedMs += checked.timeMs;
      phase.states.set(candidate, { runner, checked, compiled: this.compiled.get(candidate)! });
    };
    if (builder === runner) await check();
    else phase.checks.push(this.settle(candidate, phase, check).catch((error) => phase.errors.push(error)));
  }

  /** Runs a step, and records the candidate's failure in it. */
  private async settle(candidate: Candidate, { states }: Phase, step: () => Promise<void>): Promise<void> {
    try {
      await step();
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      states.set(candidate, this.ledger.record(candidate, error, { ...this.compiled.get(candidate) }));
    }
  }
}

function isOpen({ ends, errors, launchedMs }: Phase, extraMs: number = 0): boolean {
  return performance.now() < ends + extraMs && launchedMs < MAX_LAUNCHED_MS && errors.length === 0;
}
