import { Failure, type LaunchArgument } from "../devices/device.js";
import { execute } from "../devices/job.js";
import { InputError, messageOf } from "../errors/input-error.js";
import type { Result } from "../problem/result.js";
import type { Configuration } from "../space/parameter.js";
import type { Group } from "../store/groups.js";
import type { Agenda } from "./agenda.js";
import { Binder, type Given, merged } from "./binder.js";
import { Contest } from "./contest.js";
import { Examiner } from "./examiner.js";
import { failureOf, type Logbook, successOf } from "./logbook.js";
import { hopesOf, openingOf } from "./opening.js";
import type { Rules } from "./options.js";
import { Scorer } from "./scorer.js";
import type { Seats } from "./seats.js";
import { Watch } from "./watch.js";
import { release, type Variant, type Workshop } from "./workshop.js";

export type Values = Readonly<Record<string, unknown>>;

/** Tuning was asked for on data that the kernel leaves as it is. */
export class NothingToCheck extends InputError {}

/** What the sizes of one kernel share. */
export interface Setting {
  readonly rules: Rules;
  readonly agenda: Agenda;
  readonly seats: Seats;
}

/**
 * - `unproven`: it has no champion, or one that was checked only on data that shows nothing.
 * - `borrowing`: it follows a similar size's best.
 */
type Phase = "unproven" | "borrowing" | "tuning" | "steady";

/** A borrower tunes for itself after this many calls in which its unfinished lender has not moved. */
const LENDER_PATIENCE = 100;
/** Data that shows nothing is looked at again after twice as many calls each time, up to this many. */
const MAX_WAIT = 256;

/** A tuned kernel at one size. */
export class Instance {
  phase: Phase = "unproven";
  loan: { readonly lender: Group; readonly best: Group["best"]; steps: number; since: number } | undefined;
  private holder: Variant | undefined;
  private contest: Contest | undefined;
  private readonly binder: Binder;
  private watch: Watch;
  private readonly born: number = performance.now();
  private calls: number = 0;
  private waitUntil: number = 0;
  private trustsStore: boolean = true;
  private isFromStore: boolean = false;
  private buildMs: number = 0;
  /** What failed before the first champion, until a contest takes note of it. */
  private failures: readonly Result[] = [];

  constructor(
    private readonly workshop: Workshop,
    readonly logbook: Logbook,
    private readonly setting: Setting,
  ) {
    this.binder = new Binder(workshop.platform.device, workshop.problem);
    this.watch = this.newWatch();
  }

  get configuration(): Configuration | undefined {
    return this.champion?.configuration;
  }

  /** Once tuned, and on a device that does not make it wait, it is done when it returns. */
  call(values: Values): undefined | Promise<void> {
    const given = this.binder.bind(values);
    this.calls++;
    const plain = this.phase === "steady" || (this.phase === "borrowing" && this.loanHolds());
    try {
      const pending = plain ? this.launch(given) : this.callWithCare(given);
      return (
        pending?.then(
          () => this.binder.unbind(),
          (error: unknown) => this.recover(error, given),
        ) ?? this.binder.unbind()
      );
    } catch (error) {
      return this.recover(error, given);
    }
  }

  /** Tunes to the end, on copies. */
  async tune(values: Values): Promise<void> {
    this.waitUntil = 0;
    const given = this.binder.bind(values);
    await this.prepare(given, true, false);
    if (this.phase === "steady" && this.isShortOfBudget) {
      this.phase = "tuning";
      await this.prepare(given, true, false);
    }
    if (this.waitUntil === 0) return;
    throw new NothingToCheck(
      "with this data the right results are what the buffers begin with, so nothing can be checked.",
    );
  }

  /** Gives up its contest. Tuning can go on later, from the group's trials. */
  async standDown(): Promise<void> {
    const { contest, setting } = this;
    if (!contest) return;
    await setting.agenda.quiet();
    [this.holder, this.contest] = [contest.champion, undefined];
    setting.seats.leave(this);
    await contest.close();
  }

  async close(): Promise<void> {
    await this.standDown();
    this.crown(undefined);
    this.binder.release();
  }

  /** Whether it took a stored choice that was made with a smaller count than today's. */
  private get isShortOfBudget(): boolean {
    const { workshop, logbook, setting } = this;
    const { count = 0 } = setting.rules.conditions;
    return (
      this.isFromStore && !setting.rules.frozen && logbook.group.trials.length < Math.min(count, workshop.space.size)
    );
  }

  private get champion(): Variant | undefined {
    return this.contest?.champion ?? this.holder;
  }

  private launch(given: Given): undefined | Promise<void> {
    const { device } = this.workshop.platform;
    const champion = this.champion!;
    const { job, kernels } = champion;
    const args: LaunchArgument[] = merged(job, given);
    if (device.info.detached && !job.conduct && !this.watch.isDue) return void kernels[0]!.enqueue!(args, job.grid, 0);
    const { rules, agenda } = this.setting;
    const timeMs = execute(device, champion, args, { untimed: !rules.retune && !agenda.errand });
    return typeof timeMs === "number" ? void this.note(timeMs) : timeMs.then((ms) => this.note(ms));
  }

  private note(timeMs: number): void {
    if (!this.watch.take(timeMs)) return;
    this.watch = this.newWatch();
    // Tuning, here or of another kernel, slows calls by itself.
    if (this.phase !== "steady" || this.setting.agenda.errand) return;
    this.logbook.restart(successOf(this.configuration!, [timeMs]), "calls have slowed");
    this.phase = "tuning";
  }

  private async callWithCare(given: Given): Promise<void> {
    const { agenda, rules } = this.setting;
    await this.prepare(given, rules.blocking, true);
    const { contest } = this;
    if (contest?.duels.length && !agenda.errand) return contest.serve(given);
    await this.launch(given);
    if (!contest || contest.duels.length > 0 || agenda.errand || !contest.scorer.affords(performance.now() - this.born))
      return;
    agenda.runErrand(() => contest.advance(this.calls, false).catch((error: unknown) => contest.abandon(error)));
  }

  /** Sees to it that there is a champion, and a contest if one is due. `toTheEnd` also holds all of that. */
  private async prepare(given: Given, toTheEnd: boolean, mayBorrow: boolean): Promise<void> {
    const { agenda, seats } = this.setting;
    if (this.calls < this.waitUntil) return;
    let examiner =
      this.phase === "unproven" || this.phase === "borrowing" ? await this.open(given, mayBorrow) : undefined;
    if (this.phase === "tuning" && (await seats.claim(this, toTheEnd)) && !this.contest) {
      examiner ??= await this.examinerOf(given, this.champion);
      if (examiner.isVacuous) seats.leave(this);
      else [this.contest, examiner] = [await this.contestWith(examiner), undefined];
    }
    await examiner?.close();
    const { contest } = this;
    if (!contest) return;
    if (toTheEnd) await agenda.quiet();
    if (toTheEnd) await contest.finish(this.calls);
    contest.sweep();
    if (!contest.isOver || agenda.errand) return;
    contest.settle();
    await this.standDown();
    [this.phase, this.watch] = ["steady", this.newWatch()];
  }

  /** Finds a champion. Gives the examiner, if it needed one. */
  private async open(given: Given, mayBorrow: boolean): Promise<Examiner | undefined> {
    const { workshop, logbook } = this;
    const { rules } = this.setting;
    if (this.trustsStore && (await this.openFromStore())) return undefined;
    // With nothing to choose or to check against, copies of the data would only take memory.
    const { reference, parameters } = workshop.problem;
    if (rules.frozen && !reference && parameters.length === 0) {
      this.crown(await workshop.build({}));
      this.phase = "steady";
      return undefined;
    }
    const examiner = await this.examinerOf(given, this.phase === "borrowing" ? this.champion : undefined);
    if (examiner.isVacuous && this.champion) return examiner;
    const impatient = this.loan !== undefined && this.calls - this.loan.since >= LENDER_PATIENCE;
    const hopes = hopesOf(workshop, logbook, rules, { borrow: mayBorrow && !impatient, blind: examiner.isVacuous });
    const started = performance.now();
    const { variant, reason, lender, failures } = await openingOf(hopes, workshop, examiner).catch(async (error) => {
      await examiner.close();
      throw error;
    });
    this.buildMs = (performance.now() - started) / (failures.length + 1);
    this.failures = failures;
    this.crown(variant);
    this.loan = lender && { lender, best: lender.best, steps: lender.steps, since: this.calls };
    if (!examiner.isVacuous) this.phase = rules.frozen ? "steady" : lender ? "borrowing" : "tuning";
    logbook.tell("started", successOf(variant.configuration), reason);
    return examiner;
  }

  /** A choice for the very same code and size has been checked already. */
  private async openFromStore(): Promise<boolean> {
    const { logbook } = this;
    const { leader } = logbook;
    this.trustsStore = false;
    if (!leader) return false;
    try {
      this.crown(await this.workshop.build(leader.result.configuration));
    } catch (error) {
      if (!(error instanceof Failure) || error.lost) throw error;
      logbook.restart(failureOf(leader.result.configuration, error), "the stored configuration no longer builds");
      return false;
    }
    this.phase = leader.standing === "chosen" || this.setting.rules.frozen ? "steady" : "tuning";
    this.isFromStore = this.phase === "steady";
    logbook.tell("started", leader.result, "stored");
    return true;
  }

  private async examinerOf(given: Given, trusted: Variant | undefined): Promise<Examiner> {
    const examiner = await Examiner.open(this.workshop, given, this.setting.rules.vetMs, trusted);
    // Only the defaults may serve unchecked, so for any other each call's data is looked at.
    const mayWait =
      this.phase !== "unproven" || (this.champion !== undefined && this.workshop.isDefault(this.champion));
    if (examiner.isVacuous) this.waitUntil = this.calls + (mayWait ? Math.max(1, Math.min(this.calls, MAX_WAIT)) : 1);
    return examiner;
  }

  private async contestWith(examiner: Examiner): Promise<Contest> {
    const { workshop, logbook } = this;
    const champion = this.champion!;
    this.isFromStore = false;
    for (const failure of this.failures) logbook.record(failure);
    this.failures = [];
    await examiner.soil(champion);
    const result = successOf(champion.configuration, [await examiner.time(champion)]);
    logbook.store(result, "leading");
    const scorer = new Scorer(
      workshop,
      this.setting.rules,
      logbook.group,
      logbook.groups.around(logbook.group),
      this.buildMs,
    );
    return new Contest(champion, result, scorer, workshop, examiner, logbook);
  }

  private loanHolds(): boolean {
    const loan = this.loan!;
    const { best, steps } = loan.lender;
    if (steps !== loan.steps || best?.standing === "chosen") [loan.steps, loan.since] = [steps, this.calls];
    return best?.result === loan.best?.result && this.calls - loan.since < LENDER_PATIENCE;
  }

  /** The champion has failed. A launch that was refused has changed nothing, so another variant can serve the call. */
  private async recover(error: unknown, given: Given): Promise<void> {
    const { champion } = this;
    if (!(error instanceof Failure) || error.lost || !champion) throw error;
    await this.standDown();
    this.crown(undefined);
    [this.phase, this.waitUntil, this.loan] = ["unproven", 0, undefined];
    if (error.status !== "launch-error" || champion.job.conduct) throw error;
    this.logbook.restart(failureOf(champion.configuration, error), messageOf(error));
    await this.callWithCare(given);
    await this.binder.unbind();
  }

  private crown(variant: Variant | undefined): void {
    if (this.holder) release(this.holder);
    this.holder = variant;
  }

  private newWatch(): Watch {
    return new Watch(this.setting.rules.retune, this.workshop.platform.device.info.resolutionMs);
  }
}
