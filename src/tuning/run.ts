import { isDeepStrictEqual } from "node:util";
import { FASTEST, type Goal } from "../problem/goal.js";
import type { Result } from "../problem/result.js";
import { independently, reachOf } from "../search/independent.js";
import { Journal } from "../store/journal.js";
import { Interrupted } from "../workers/channel.js";
import { Course } from "./course.js";
import { type Experience, experienceOf, NO_EXPERIENCE } from "./experience.js";
import { runFinals } from "./finals.js";
import { Edited, Ledger, type Trial } from "./ledger.js";
import type { Settings, TuneOptions } from "./options.js";
import { type Peer, Peers } from "./peers.js";
import { progressTracker } from "./progress.js";
import type { Setup } from "./setup.js";
import { Stopper, type StopReason } from "./stopping.js";
import { standingOf, type Tuning } from "./tuning.js";
import type { Venue } from "./venue.js";

/** The rest of a time budget is for the finalists. */
const SEARCH_SHARE = 0.9;
/** The finalists get this share of the time that the search took, and at least the minimum. */
const FINALS_SHARE = 0.08;
const MIN_FINALS_MS = 300;
const DEADLINE_POLL_MS = 50;
/** A run that ends for one of these holds no final. */
const ABRUPT: readonly (StopReason | undefined)[] = ["aborted", "edited", "no-workers"];

/** One run from its first candidate to its winner, with the processes and the journal that it holds meanwhile. */
export class Run {
  private readonly journal: Journal;
  private readonly ledger: Ledger;
  private readonly stopper: Stopper;
  private readonly notes: string[];
  private trials: Trial[] = [];

  /** It joins `peers`, which are the runs on other kinds of device. */
  constructor(
    private readonly setup: Setup,
    private readonly settings: Settings,
    private readonly options: TuneOptions,
    private readonly venue: Venue,
    private readonly started: number,
    private readonly peers: Peer[] = [],
  ) {
    const { worker, source, space, fingerprint } = setup;
    const { name: device, driver } = worker.device;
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
    const { setup, stopper, venue, options } = this;
    const abort = (): void => this.abandon("aborted");
    options.signal?.addEventListener("abort", abort);
    try {
      await this.unlessStopped(() => this.search());
      if (!ABRUPT.includes(stopper.reason)) await this.unlessStopped(() => this.finals());
    } finally {
      options.signal?.removeEventListener("abort", abort);
      await venue.close();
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
      shares: venue.shares,
      ...standingOf(this.trials, this.baseline(), this.settings.goal),
    };
  }

  /** Ends it at once, with what it has. */
  abandon(reason: StopReason): void {
    this.stopper.reason = reason;
    void this.venue.close();
  }

  private async search(): Promise<void> {
    const { setup, settings, options, stopper, venue, trials } = this;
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
      count,
    };
    const { stored, priors } = this.experience(count);
    options.onStart?.({ ...plan, notes: [...this.notes] });
    const course = new Course({
      ...{ space, stopper, random: settings.random, goal: settings.goal, penalty: settings.penalty },
      strategy: independently(settings.strategy, setup.independent),
      budget: count,
      parallel: () => venue.parallelFor(count),
      priors: [...settings.priors, ...priors],
      first: [setup.baseline, setup.start, ...stored, ...(settings.fresh ? [] : await venue.leftovers())].filter(
        (point) => point !== undefined,
      ),
      keepGoing: options.keepGoing ?? false,
    });
    const results: Result[] = [];
    const own: Peer = () => ({ device: worker.device.name, parameters: space.parameters, results });
    this.peers.push(own);
    const peers = settings.strategy.learns ? new Peers(this.peers, own, worker.device) : undefined;
    const progress = progressTracker(plan, stopper.deadline);
    // The first result is always awaited, since a run that ends without one is of no use.
    const clock = setInterval(
      () => {
        if (performance.now() < stopper.deadline || trials.length === 0) return;
        stopper.stop("time");
        void venue.interrupt();
      },
      Number.isFinite(stopper.deadline) ? DEADLINE_POLL_MS : 2 ** 30,
    );
    try {
      for await (const trial of venue.trials(course, this.ledger)) {
        trials.push(trial);
        results.push(trial.result);
        options.onProgress?.(progress(trial.result));
        const news = peers?.news();
        if (news) course.advise(news);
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
    const { venue, ledger, setup } = this;
    const elapsedMs = performance.now() - this.started;
    const budgetLeftMs = (this.settings.conditions.ms ?? Infinity) - elapsedMs;
    const allowanceMs = Math.min(Math.max(MIN_FINALS_MS, FINALS_SHARE * elapsedMs), budgetLeftMs);
    this.trials = await runFinals(this.trials, this.baseline(), {
      prefersBaseline: setup.prefersBaseline,
      lend: (use) => venue.lend(use),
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
    const { baseline, candidateAt } = this.setup;
    const key = baseline && candidateAt(baseline).job.key;
    return this.trials.find(({ candidate }) => candidate.job.key === key);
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
