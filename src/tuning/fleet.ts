import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { InputError, messageOf } from "../errors/input-error.js";
import type { Problem } from "../problem/problem.js";
import { seededRandom } from "../space/random.js";
import { describeContrast, kindOf } from "../workers/crew.js";
import { localRoster } from "../workers/local-roster.js";
import { type Roster, type Team, Unfit } from "../workers/roster.js";
import { backEndFor } from "../workers/survey.js";
import { type Assignment, assignmentOf } from "./assignment.js";
import type { TuneOptions } from "./options.js";
import type { Peer } from "./peers.js";
import { Run } from "./run.js";
import { setUp } from "./setup.js";
import { Sources } from "./sources.js";
import { Stream } from "./stream.js";
import { type Tuning, unbegun } from "./tuning.js";

/** The run for one kind of device. */
interface Member {
  readonly team: Team;
  readonly quit: AbortController;
  run?: Run;
  tuning?: Tuning;
  /** Why it was left out. */
  refusal?: unknown;
  isDone: boolean;
  /** When it last had a device. */
  staffedAt: number;
}

const LOOK_MS = 200;
/** When nothing else keeps the tuner, a run whose workers have all gone waits this long for another. */
const DESERTED_MS = 15_000;

/** Tunes on several devices, or on workers': one run for each kind of device, all at the same time. */
export async function tuneFleet(
  problems: ReadonlyMap<string | undefined, Problem>,
  options: TuneOptions,
): Promise<Tuning> {
  const assignments = new Map<string, Assignment>();
  for (const [name, given] of problems) {
    const assignment = await assignmentOf(given, name, options);
    const backEnd = backEndFor(assignment.problem.language, name).name;
    assignments.set(name ?? backEnd, assignment);
  }
  const roster = await rosterFor(assignments, options);
  try {
    return await new Fleet(assignments, roster, options).complete();
  } finally {
    await roster.close();
  }
}

async function rosterFor(assignments: ReadonlyMap<string, Assignment>, options: TuneOptions): Promise<Roster> {
  const [names, [{ problem, settings }]] = [[...assignments.keys()], [...assignments.values()] as [Assignment]];
  const hasObservers = (problem.observers?.length ?? 0) > 0;
  if (options.redis === undefined) return localRoster(names, settings.home, hasObservers);
  if (hasObservers)
    throw new InputError(
      "observers run in the tuner's process, and cannot watch another machine. Leave them out, or Redis.",
    );
  const { remoteRoster } = await import("../cluster/coordinator/remote-roster.js");
  // A run of the same kernel on the same store finds what a killed one left in Redis, and uses or clears it.
  return remoteRoster(options.redis, names, [settings.home, new Sources(problem).entry], options.onNote);
}

class Fleet {
  private readonly members = new Map<string, Member>();
  private readonly peers: Peer[] = [];
  private readonly references = new Map<unknown, Promise<unknown>>();
  private readonly errors: unknown[] = [];
  private readonly ended = new EventTarget();
  /** Waiting for the first worker costs no budget. */
  private started: number | undefined;

  constructor(
    private readonly assignments: ReadonlyMap<string, Assignment>,
    private readonly roster: Roster,
    private readonly options: TuneOptions,
  ) {}

  async complete(): Promise<Tuning> {
    const { members, errors, options } = this;
    const [{ problem, settings }] = [...this.assignments.values()] as [Assignment];
    const began = performance.now();
    const stop = (): void => {
      for (const { quit } of members.values()) quit.abort();
    };
    options.signal?.addEventListener("abort", stop);
    for (;;) {
      const isStopping = errors.length > 0 || options.signal?.aborted;
      const isLate = performance.now() - (this.started ?? Infinity) > (settings.conditions.ms ?? Infinity);
      if ((members.size > 0 || isStopping) && [...members.values()].every(({ isDone }) => isDone)) break;
      if (isStopping) stop();
      else this.enlist(isLate);
      this.giveUpDeserted(isLate);
      const tick = new AbortController();
      await Promise.race([sleep(LOOK_MS, undefined, tick), once(this.ended, "end", tick)]).finally(() => tick.abort());
    }
    options.signal?.removeEventListener("abort", stop);
    if (errors.length > 0) throw errors[0];
    const [first, ...others] = worthReporting([...members.values()].flatMap(({ tuning }) => tuning ?? []));
    const refusal = [...members.values()].find((member) => member.refusal)?.refusal;
    if (!first && refusal) throw refusal;
    return first ? { ...first, others: others.length > 0 ? others : undefined } : unbegun(problem, began);
  }

  /** Starts a run for each kind of device that has none, while there is time. */
  private enlist(isLate: boolean): void {
    for (const team of this.roster.teams()) {
      if (isLate || this.members.has(kindOf(team.device))) continue;
      const twin = [...this.members.values()].find((each) => each.team.device.name === team.device.name)?.team.device;
      if (twin) this.options.onNote?.(describeContrast(team.device, twin));
      this.started ??= performance.now();
      const member: Member = { team, quit: new AbortController(), isDone: false, staffedAt: performance.now() };
      this.members.set(kindOf(team.device), member);
      void this.tune(member)
        .catch((error: unknown) => this.fail(member, error))
        .finally(() => {
          member.isDone = true;
          this.ended.dispatchEvent(new Event("end"));
        });
    }
  }

  private async tune(member: Member): Promise<void> {
    const { name, device, crew, isRemote } = member.team;
    const { signal } = member.quit;
    const { problem, settings: shared } = this.assignments.get(name)!;
    const settings = { ...shared, random: seededRandom(shared.seed) };
    signal.addEventListener("abort", () => void crew.interrupt());
    const grounds = { signal, known: this.references, crew, isRemote };
    const setup = await setUp(problem, settings, Promise.resolve(device), grounds);
    if (signal.aborted) return;
    const venue = new Stream(setup, settings.goal, crew);
    member.run = new Run(setup, settings, { ...this.options, signal }, venue, this.started!, this.peers);
    member.tuning = await member.run.complete();
  }

  /** Anyone's machine may join, so one that the problem does not suit must not stop the others. */
  private fail(member: Member, error: unknown): void {
    const { team, run, quit } = member;
    if (quit.signal.aborted) return;
    if (error instanceof Unfit || (team.isRemote && !run && error instanceof InputError)) member.refusal = error;
    else this.errors.push(error);
    if (member.refusal && this.members.size > 1)
      this.options.onNote?.(`${team.device.name} is left out: ${messageOf(error)}`);
  }

  /** Runs without workers wait for some, until the time is up or all the other runs have ended. */
  private giveUpDeserted(isLate: boolean): void {
    const now = performance.now();
    const open = [...this.members.values()].filter(({ isDone }) => !isDone);
    for (const member of open) if (member.team.crew.devices > 0) member.staffedAt = now;
    const isNeedless = isLate || [...this.members.values()].some(({ tuning }) => tuning);
    if (!isNeedless || open.some(({ staffedAt }) => now - staffedAt < DESERTED_MS)) return;
    for (const { run, quit } of open) {
      if (run) run.abandon("no-workers");
      else quit.abort();
    }
  }
}

/** Runs whose workers have gone come last. One that never got a result from them is of no interest beside another. */
function worthReporting(tunings: readonly Tuning[]): readonly Tuning[] {
  const staffed = tunings.filter(({ stoppedBy }) => stoppedBy !== "no-workers");
  if (staffed.length === 0) return tunings;
  return [...staffed, ...tunings.filter((each) => !staffed.includes(each) && each.results.length > 0)];
}
