import type { Failure } from "../devices/device.js";
import { TICKS_WANTED } from "../devices/rig.js";
import { messageOf } from "../errors/input-error.js";
import type { Result } from "../problem/result.js";
import type { Configuration } from "../space/parameter.js";
import type { Trial } from "../store/groups.js";
import type { Given } from "./binder.js";
import { Duel, HOPELESS } from "./duel.js";
import type { Examiner } from "./examiner.js";
import { failureOf, type Logbook, successOf } from "./logbook.js";
import { Referee } from "./referee.js";
import type { Scorer } from "./scorer.js";
import { release, type Variant, type Workshop } from "./workshop.js";

/** A first launch is often slow, but not by this much. Such a challenger is not even checked, which costs more. */
const BEYOND_DOUBT = { ms: 30, ratio: 3 } as const;
/** A shorter launch that seems slow is timed once more. */
const NOISY_MS = 5;

/** Whether the device is gone, or the machine has failed in some other way. */
function isLoss(fault: unknown): boolean | undefined {
  return (fault as Failure | undefined)?.lost;
}

/** The tuning of one size. Challengers are built and examined in rounds, and those with a chance meet the champion. */
export class Contest {
  /** Duels that wait for the application's calls. */
  readonly duels: Duel[] = [];
  /** Former champions, which a call may still be running. */
  private readonly retired: Variant[] = [];
  private readonly referee: Referee;
  /** The champion's time on the scale of what the search has been told. */
  private parMs: number;
  /** Its latest time on the examiner's copies. */
  private onCopiesMs: number;
  private trouble: string | undefined;

  /** `result` is the champion's, of which the scorer knows. */
  constructor(
    public champion: Variant,
    private result: Result,
    readonly scorer: Scorer,
    private readonly workshop: Workshop,
    private readonly examiner: Examiner,
    private readonly logbook: Logbook,
  ) {
    this.referee = new Referee(workshop.platform.device, workshop.problem);
    this.parMs = result.timeMs!;
    this.onCopiesMs = this.parMs;
  }

  /** Builds and examines the next challengers. `onCopies` holds their duels at once, without waiting for calls. */
  async advance(callsSoFar: number, onCopies: boolean): Promise<void> {
    const { scorer, workshop } = this;
    const started = performance.now();
    const configurations = scorer.ask(callsSoFar).map((point) => workshop.space.configuration(point));
    await workshop.prebuild(configurations);
    const sharedMs = (performance.now() - started) / configurations.length;
    const duels = await Promise.all(configurations.map((each) => this.enter(each, sharedMs)));
    for (const duel of duels.filter((each) => each !== undefined)) {
      try {
        if (scorer.reason) release(duel.challenger);
        else if (!(await this.screen(duel))) this.conclude(duel);
        else if (!onCopies && !this.isUntimeable) this.duels.push(duel);
        else this.conclude(await this.fightOnCopies(duel));
      } catch (error) {
        this.conclude(duel, error);
      }
    }
    scorer.spentMs += performance.now() - started;
  }

  /** Tunes to the end, on copies. */
  async finish(callsSoFar: number): Promise<void> {
    for (const duel of this.duels.splice(0)) {
      await this.fightOnCopies(duel).then(
        () => this.conclude(duel),
        (error: unknown) => this.conclude(duel, error),
      );
    }
    while (!this.scorer.reason && !this.trouble) {
      await this.advance(callsSoFar, true);
      this.sweep();
    }
  }

  /** Serves a call with a round of the first duel. */
  async serve(given: Given): Promise<void> {
    const started = performance.now();
    const duel = this.duels[0]!;
    const { championMs, fault } = await this.referee.round(duel, this.champion, given);
    this.scorer.spentMs += Math.max(0, performance.now() - started - championMs);
    if (fault || duel.verdict) this.conclude(this.duels.shift()!, fault);
  }

  get isOver(): boolean {
    return this.trouble !== undefined || (this.scorer.reason !== undefined && this.duels.length === 0);
  }

  /** Ends it for a fault that is no candidate's, such as the strategy's. Calls are still served. */
  abandon(error: unknown): void {
    this.trouble = `tuning failed: ${messageOf(error)}`;
  }

  /** Stores the champion as the choice, unless a later run may get further. */
  settle(): void {
    if (this.trouble) this.logbook.tell("settled", this.result, this.trouble);
    else this.logbook.record(this.result, "chosen", this.scorer.reason);
  }

  /** Frees what no call is using. It must be the caller's turn. */
  sweep(): void {
    this.retired.splice(0).forEach(release);
  }

  /** Frees all but the champion. */
  async close(): Promise<void> {
    this.sweep();
    for (const { challenger } of this.duels.splice(0)) release(challenger);
    this.referee.release();
    await this.examiner.close();
  }

  /** A call that is too short for the device's clock says nothing, and only copies can be launched several times. */
  private get isUntimeable(): boolean {
    return this.result.timeMs! < TICKS_WANTED * (this.workshop.platform.device.info.resolutionMs ?? 0);
  }

  private async enter(configuration: Configuration, sharedMs: number): Promise<Duel | undefined> {
    const started = performance.now();
    try {
      return new Duel(await this.workshop.build(configuration), sharedMs + performance.now() - started);
    } catch (error) {
      if (isLoss(error)) this.abandon(error);
      else this.report(failureOf(configuration, error), null);
      return undefined;
    }
  }

  /** Checks a challenger on copies, and says whether it has a chance. */
  private async screen(duel: Duel): Promise<boolean> {
    const { examiner } = this;
    const firstMs = await examiner.meet(duel.challenger);
    // WebGPU, whose clock is coarse, may count the making of the code in a first launch.
    const doubtless =
      !this.workshop.platform.device.info.resolutionMs &&
      firstMs > BEYOND_DOUBT.ms + BEYOND_DOUBT.ratio * this.onCopiesMs;
    let timeMs = doubtless ? firstMs : Math.min(firstMs, await examiner.examine(duel.challenger));
    if (!doubtless && timeMs > this.onCopiesMs) {
      // The machine's speed may have changed since, and a coarse clock needs more than one launch.
      this.onCopiesMs = await examiner.time(this.champion);
      if (this.isUntimeable) timeMs = await examiner.time(duel.challenger);
      else if (timeMs < NOISY_MS) timeMs = Math.min(timeMs, await examiner.time(duel.challenger));
    }
    const championMs = this.onCopiesMs;
    if (timeMs <= HOPELESS * championMs) return true;
    duel.take(timeMs, championMs);
    return false;
  }

  private async fightOnCopies(duel: Duel): Promise<Duel> {
    const { examiner } = this;
    while (!duel.verdict) {
      const earlyMs = duel.challengerGoesFirst ? await examiner.time(duel.challenger) : undefined;
      const championMs = await examiner.time(this.champion);
      duel.take(earlyMs ?? (await examiner.time(duel.challenger)), championMs);
    }
    return duel;
  }

  private conclude(duel: Duel, fault?: unknown): void {
    const { challenger, compileMs, samplesMs } = duel;
    const { configuration } = challenger;
    const result = { ...(fault ? failureOf(configuration, fault) : successOf(configuration, samplesMs)), compileMs };
    if (fault || duel.verdict !== "won") {
      release(challenger);
      // A loss may not be the candidate's doing, so it is told and not stored.
      if (isLoss(fault)) {
        this.logbook.tell("tried", result);
        throw fault;
      }
      this.report(result, fault ? null : this.parMs * Math.max(duel.ratio, 1.001));
      return;
    }
    this.retired.push(this.champion);
    this.onCopiesMs *= duel.ratio;
    [this.champion, this.result, this.parMs] = [challenger, result, this.parMs * duel.ratio];
    this.report(result, this.parMs, "leading");
  }

  private report(result: Result, comparableMs: number | null, standing?: Trial["standing"]): void {
    this.scorer.tell(result, comparableMs);
    this.logbook.record(result, standing);
  }
}
