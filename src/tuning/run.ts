import { availableParallelism } from "node:os";
import { isDeepStrictEqual } from "node:util";
import { FASTEST, type Goal } from "../problem/goal.js";
import { independently, reachOf } from "../search/independent.js";
import { aimsOf } from "../search/outcome.js";
import { withinErrorLimit } from "../search/priors.js";
import { Search } from "../search/search.js";
import { Journal } from "../store/journal.js";
import { type Channel, Interrupted } from "../workers/channel.js";
import { Pool } from "../workers/pool.js";
import { Evaluator } from "./evaluator.js";
import { type Experience, experienceOf, NO_EXPERIENCE } from "./experience.js";
import { runFinals } from "./finals.js";
import { Edited, Ledger, type Trial } from "./ledger.js";
import { runSearch } from "./loop.js";
import type { Settings, TuneOptions } from "./options.js";
import { progressTracker } from "./progress.js";
import type { Setup } from "./setup.js";
import { Stopper } from "./stopping.js";
import { standingOf, type Tuning } from "./tuning.js";

/** The rest of a time budget is for the finalists. */
const SEARCH_SHARE = 0.9;
/** The finalists get this share of the time that the search took, and at least the minimum. */
const FINALS_SHARE = 0.08;
const MIN_FINALS_MS = 300;
const DEADLINE_POLL_MS = 50;

/** One run from its first candidate to its winner, with the processes and the journal that it holds meanwhile. */
export class Run {
  private readonly pool: Pool;
  private readonly journal: Journal;
  private readonly ledger: Ledger;
  private readonly stopper: Stopper;
  private readonly notes: string[];
  private trials: Trial[] = [];

  constructor(
    private readonly setup: Setup,
    private readonly settings: Settings,
    private readonly options: TuneOptions,
    channels: readonly Channel[],
    private readonly started: number,
  ) {
    const { worker, source, space, fingerprint } = setup;
    const { name: device, driver } = worker.device;
    this.pool = new Pool(worker, channels);
    this.journal = new Journal(worker.home, fingerprint, {
      type: "run",
      kernel: source.entry,
      device,
      driver,
      size: setup.size,
      goal: this.statedGoal,
      spaceSize: setup.sizes.launchable,
      parameters: space.parameters,
    });
    this.ledger = new Ledger(this.journal, source, setup.gauges, {
      timeoutMs: worker.timeoutMs,
      fresh: settings.fresh,
    });
    this.stopper = new Stopper(settings.conditions, space, {
      started,
      share: SEARCH_SHARE,
      now: () => performance.now(),
    });
    this.notes = [...setup.notes];
  }

  async complete(): Promise<Tuning> {
    const { setup, stopper, pool, options } = this;
    const abort = (): void => {
      stopper.reason = "aborted";
      void pool.close();
    };
    options.signal?.addEventListener("abort", abort);
    try {
      await this.unlessStopped(() => this.search());
      if (stopper.reason !== "aborted" && stopper.reason !== "edited") await this.unlessStopped(() => this.finals());
    } finally {
      options.signal?.removeEventListener("abort", abort);
      await pool.close();
      this.journal.close();
    }
    return {
      kernel: setup.source.entry,
      device: setup.worker.device.name,
      emulated: setup.worker.device.emulated,
      size: setup.size,
      goal: this.statedGoal,
      parameters: setup.space.parameters,
      spaceSize: setup.sizes.launchable,
      space: setup.sizes,
      checked: setup.checked,
      stoppedBy: stopper.reason!,
      elapsedMs: performance.now() - this.started,
      journal: this.journal.path,
      notes: this.notes,
      ...standingOf(this.trials, this.baseline(), this.settings.goal),
    };
  }

  private async search(): Promise<void> {
    const { setup, settings, options, stopper, pool, trials } = this;
    const { space, worker } = setup;
    const count = Math.min(stopper.count, reachOf(space, setup.independent));
    const plan = {
      kernel: setup.source.entry,
      device: worker.device,
      size: setup.size,
      goal: settings.goal,
      parameters: space.parameters,
      checked: setup.checked,
      strategy: settings.strategyName,
      space: setup.sizes,
    };
    const { stored, priors } = this.experience(count);
    options.onStart?.({ ...plan, count, notes: [...this.notes] });
    const search = new Search(independently(settings.strategy, setup.independent), {
      space,
      random: settings.random,
      budget: count,
      priors: [...settings.priors, ...priors].map((prior) => withinErrorLimit(prior, settings.goal)),
      parallel: availableParallelism(),
      aims: aimsOf(settings.goal, settings.penalty),
      timed: Number.isFinite(stopper.deadline),
    });
    const evaluator = new Evaluator(pool, setup, this.ledger, settings.goal);
    const progress = progressTracker(count, stopper.deadline, settings.goal);
    // The first result is always awaited, since a run that ends without one is of no use.
    const clock = setInterval(
      () => {
        if (performance.now() < stopper.deadline || trials.length === 0) return;
        stopper.stop("time");
        void pool.interrupt();
      },
      Number.isFinite(stopper.deadline) ? DEADLINE_POLL_MS : 2 ** 30,
    );
    try {
      for await (const trial of runSearch({
        ...setup,
        stored,
        search,
        stopper,
        evaluator,
        goal: settings.goal,
        penalty: settings.penalty,
        keepGoing: options.keepGoing ?? false,
      })) {
        trials.push(trial);
        options.onProgress?.(progress(trial.result));
      }
    } finally {
      clearInterval(clock);
    }
  }

  private experience(count: number): Experience {
    const { strategy, strategyName, priors } = this.settings;
    if (!strategy.learns && priors.length > 0) this.notes.push(`Priors do not guide ${strategyName}.`);
    if (!strategy.learns || this.settings.fresh) return NO_EXPERIENCE;
    const experience = experienceOf(this.setup, this.journal, this.ledger, count, this.settings.goal);
    const sources = experience.priors.map(({ results, device }) => `${results.length} on ${device}`);
    if (sources.length > 0) this.notes.push(`Guided by earlier results in the store: ${sources.join("; ")}.`);
    return experience;
  }

  private async finals(): Promise<void> {
    const { pool, ledger, setup } = this;
    pool.resume();
    const elapsedMs = performance.now() - this.started;
    const budgetLeftMs = (this.settings.conditions.ms ?? Infinity) - elapsedMs;
    const allowanceMs = Math.min(Math.max(MIN_FINALS_MS, FINALS_SHARE * elapsedMs), budgetLeftMs);
    this.trials = await runFinals(this.trials, this.baseline(), {
      prefersBaseline: setup.prefersBaseline,
      worker: pool.main,
      workload: setup.workload,
      ledger,
      gauges: setup.gauges,
      goal: this.settings.goal,
      allowanceMs,
    });
  }

  private get statedGoal(): Goal | undefined {
    const { goal } = this.settings;
    return isDeepStrictEqual(goal, FASTEST) ? undefined : goal;
  }

  private baseline(): Trial | undefined {
    return this.setup.baseline && this.trials[0];
  }

  /** Runs a stage. One that is cut short on purpose keeps what it has. */
  private async unlessStopped(stage: () => Promise<void>): Promise<void> {
    try {
      await stage();
    } catch (error) {
      if (error instanceof Edited) {
        this.stopper.reason = "edited";
        this.notes.push(error.message);
      } else if (!(error instanceof Interrupted && this.stopper.reason)) throw error;
    }
  }
}
