import { InputError } from "../errors/input-error.js";
import type { BufferArgument } from "../problem/arguments.js";
import type { TypedArray } from "../problem/elements.js";
import type { KernelDescription } from "../problem/kernel.js";
import { type ArgumentValues, isProblem, kernelsOf, type Problem, sizeOfProblem } from "../problem/problem.js";
import { keyOfSize, requireSize, type Size } from "../problem/size.js";
import type { Configuration } from "../space/parameter.js";
import { Groups } from "../store/groups.js";
import type { Agenda } from "./agenda.js";
import { Instance, type Setting, type Values } from "./instance.js";
import { Logbook } from "./logbook.js";
import type { Rules } from "./options.js";
import type { Platform } from "./platform.js";
import type { Resident } from "./resident.js";
import { targetOf } from "./scorer.js";
import { Seats } from "./seats.js";
import { snapshotOf } from "./snapshot.js";
import { Workshop } from "./workshop.js";

/** A `GPUBuffer`, described so that programs without WebGPU's types compile too. */
export interface ForeignBuffer {
  readonly size: number;
  readonly usage: number;
}

type Needed<A> = {
  [N in keyof A]: A[N] extends BufferArgument<TypedArray, "input" | "output" | "inout"> ? N : never;
}[keyof A];
type Optional<A> = { [N in keyof A]: A[N] extends { readonly kind: "scalar" | "struct" } ? N : never }[keyof A];

/** What a call takes: every buffer but scratch, and any scalars and structs that differ from the problem's own. */
export type CallValues<A> = unknown extends A
  ? Values
  : {
      readonly [N in Needed<A>]: A[N] extends BufferArgument<infer T>
        ? Shared<T> | Resident<Shared<T>> | ForeignBuffer
        : never;
    } & { readonly [N in Optional<A>]?: ArgumentValues<A>[N] extends bigint ? bigint | number : ArgumentValues<A>[N] };

/** The same kind of array, over any kind of memory. */
type Shared<T extends TypedArray> = Extract<
  TypedArray,
  { readonly [Symbol.toStringTag]: T[typeof Symbol.toStringTag] }
>;

/** What is in use for one size. */
export interface Choice<C extends Configuration = Configuration, S extends Size = Size> {
  readonly size: S;
  readonly configuration: C;
  /** `null` where it has not been timed at this size. */
  readonly timeMs: number | null;
  /** `untuned` is a frozen kernel's choice for a size that it knows nothing of, or one still waiting for telling data. */
  readonly state: "tuned" | "tuning" | "borrowed" | "untuned";
  /** How many configurations have been tried. */
  readonly tried: number;
}

type SizeArgument<S> = [S] extends [never] ? [] : [size: S];

/** A kernel as a function. It gives the right result on every call, and gets faster. */
export interface TunedKernel<C extends Configuration = Configuration, A = unknown, S extends Size = Size> {
  (values: CallValues<A>, ...size: SizeArgument<S>): Promise<void>;
  /** Tunes a size to the end, on copies of the values. It changes none of them. */
  tune(values: CallValues<A>, ...size: SizeArgument<S>): Promise<Choice<C>>;
  /** For each size that has been called or is stored. The store is read at the first call. */
  choices(): Choice<C>[];
  /** Where its results are kept, once it has been called: a journal's path, or a key in the browser's storage. */
  readonly store: string | undefined;
  /** Frees its variants and buffers. A later call starts from the store. */
  release(): Promise<void>;
}

/** Each holds a compiled variant and perhaps buffers, so the least recently called are closed. */
const MAX_INSTANCES = 64;

/** All the sizes of one kernel. */
export class Family {
  store: string | undefined;
  private readonly instances = new Map<string, Instance>();
  private readonly setting: Setting;
  private groups: Groups | undefined;
  private last: { readonly size: Size; readonly names: number; readonly instance: Instance } | undefined;

  constructor(
    private readonly source: Problem | ((size: Size) => Problem),
    private readonly platform: Platform,
    agenda: Agenda,
    rules: Rules,
  ) {
    this.setting = { rules, agenda, seats: new Seats() };
    if (typeof source !== "function") requireTunable(source, rules);
  }

  call(values: Values, size: Size | undefined): undefined | Promise<void> {
    const { last } = this;
    if (last && (size === undefined ? typeof this.source !== "function" : isSame(size, last)))
      return last.instance.call(values);
    const instance = this.instanceAt(size);
    if (instance instanceof Instance) return instance.call(values);
    const kept = snapshotOf(values);
    return instance.then((each) => each.call(kept));
  }

  async tune(values: Values, size: Size | undefined): Promise<Choice> {
    const [kept, instance] = [snapshotOf(values), await this.instanceAt(size)];
    await instance.tune(kept);
    return this.choices().find((choice) => choice.size === instance.logbook.group.size)!;
  }

  choices(): Choice[] {
    const choices = new Map<string, Choice>();
    for (const { size, best, trials } of this.groups?.all ?? []) {
      const { configuration, timeMs } = best!.result;
      const state = best!.standing === "chosen" ? "tuned" : "tuning";
      choices.set(keyOfSize(size), { size, configuration, timeMs, state, tried: trials.length });
    }
    for (const [key, { configuration, loan, phase, logbook }] of this.instances) {
      if (!configuration || JSON.stringify(choices.get(key)?.configuration) === JSON.stringify(configuration)) continue;
      const state = loan ? "borrowed" : phase === "tuning" ? "tuning" : "untuned";
      choices.set(key, { size: logbook.group.size, configuration, timeMs: null, state, tried: 0 });
    }
    return [...choices.values()];
  }

  async close(): Promise<void> {
    for (const instance of this.instances.values()) await instance.close();
    this.instances.clear();
    this.last = undefined;
  }

  private instanceAt(given: Size | undefined): Instance | Promise<Instance> {
    const { source, instances } = this;
    if (typeof source === "function") requireSize(given);
    else if (given !== undefined)
      throw new InputError("to take a size, a kernel needs a function from size to problem.");
    const size = { ...(given ?? sizeOfProblem(source as Problem)) };
    const key = keyOfSize(size);
    const remember = (instance: Instance): Instance => {
      instances.delete(key);
      instances.set(key, instance);
      this.last = { size, names: Object.keys(size).length, instance };
      return instance;
    };
    return instances.has(key) ? remember(instances.get(key)!) : this.create(size).then(remember);
  }

  private async create(size: Size): Promise<Instance> {
    const { source, platform, instances, setting } = this;
    const given = typeof source === "function" ? source(size) : source;
    requireTunable(given, setting.rules);
    const problem = given.rewriter ? await platform.rewritten!(given) : given;
    const workshop = await Workshop.open(platform, problem);
    const name =
      setting.rules.name ??
      kernelsOf(problem)
        .map(([, kernel]) => nameOf(kernel))
        .join("+");
    if (!this.groups) {
      const shelf = platform.shelf(name, problem);
      this.groups = new Groups(shelf.notes, (note) => shelf.append(note));
      this.store = shelf.place;
    }
    if (instances.size >= MAX_INSTANCES) {
      const [key, oldest] = instances.entries().next().value!;
      instances.delete(key);
      await oldest.close();
    }
    return new Instance(
      workshop,
      new Logbook(name, this.groups, this.groups.of(size), workshop, setting.rules),
      setting,
    );
  }
}

/** Most shaders' entry is "main", which would file them all together. */
function nameOf({ entry, file }: KernelDescription): string {
  return entry === "main" && file ? /([^/\\]*?)(?:\.\w*)?(?:\?.*)?$/.exec(String(file))![1]! : entry;
}

function requireTunable(problem: Problem, { peak }: Rules): void {
  if (!isProblem(problem))
    throw new InputError("a tuned kernel takes a problem from defineProblem, or a function that gives one.");
  if (!problem.reference && !problem.defaults && !problem.rewriter) {
    throw new InputError("to check results, the problem needs a reference, or defaults that it can trust.");
  }
  const { objectives = ["time"], maxError, limits } = problem.run ?? {};
  if (problem.accuracy || maxError !== undefined || limits || String(objectives) !== "time") {
    throw new InputError("inside an application only time is tuned. Use tune for the rest.");
  }
  if (peak) targetOf(peak, problem);
}

function isSame(size: Size, last: { readonly size: Size; readonly names: number }): boolean {
  let names = 0;
  for (const name in size) {
    if (size[name] !== last.size[name]) return false;
    names++;
  }
  return names === last.names;
}
