import { setImmediate } from "node:timers/promises";
import { BACK_ENDS, backEndNamed } from "../../devices/back-ends.js";
import { Failure } from "../../devices/device.js";
import { InputError, messageOf } from "../../errors/input-error.js";
import { requireKnownKeys } from "../../errors/known-keys.js";
import type { TypedArray } from "../../problem/elements.js";
import { NothingToCheck } from "../../runtime/instance.js";
import { Workshop } from "../../runtime/workshop.js";
import { type Configuration, describeConfiguration } from "../../space/parameter.js";
import { requireOneOf } from "./checks.js";
import { Native } from "./native.js";
import { type Buffers, EFFORTS, type Operation, type PlanFacts, type PlanOptions } from "./operation.js";
import { sampleOf } from "./sample.js";
import { entryFor, Site } from "./site.js";

/** TypeScript is done with an array of this size sooner than a compiler is with a kernel. */
const SMALL_BYTES = 4 * 2 ** 20;
/** A plan for a small array that has run for this long gets its native version, in the background. */
const WORTH_COMPILING_MS = 50;

const warned = new Set<string>();

/** An operation, ready to run on the best that the machine has. Each kind of plan wraps one, and checks its arrays. */
export class Runner implements PlanFacts {
  device: string = "js";
  configuration: Configuration | undefined;
  origin: PlanFacts["origin"] = "plain";
  lastMs: number | undefined;
  private native: Native | undefined;
  /** How much longer it runs in TypeScript before it asks for a compiler. */
  private patienceMs: number = Infinity;
  private isCompiling: boolean = false;

  private constructor(
    private readonly operation: Operation<TypedArray>,
    private readonly options: PlanOptions,
  ) {}

  static async of(operation: Operation<TypedArray>, options: PlanOptions): Promise<Runner> {
    const { effort = "estimate", device, configuration } = options;
    requireOneOf("effort", effort, EFFORTS);
    const { name } = backEndNamed(String(device ?? "c"));
    if (name !== "js" && !entryFor(operation.problems, name)) {
      const able = BACK_ENDS.flatMap((each) => (entryFor(operation.problems, each.name) ? each.name : []));
      throw new InputError(`${operation.name} runs on ${able.join(", ")} and js, not on ${name}.`);
    }
    const runner = new Runner(operation, options);
    if (name === "js" || operation.bytes === 0) return runner;
    if (!device && !configuration && effort === "estimate" && operation.bytes <= SMALL_BYTES) {
      runner.patienceMs = WORTH_COMPILING_MS;
    } else await runner.compile();
    return runner;
  }

  /** On `c` and `js` it is done when it returns, whether or not it gives a promise. Numbers replace the problem's scalars. */
  run(values: Readonly<Record<string, TypedArray | number>>): undefined | Promise<void> {
    const { native, operation } = this;
    const nativeMs = operation.checksArrays ? native?.runChecked(values) : native?.run(values);
    const timeMs = nativeMs ?? this.runPlain(values as Buffers<TypedArray>);
    const note = (ms: number): undefined => {
      this.lastMs = ms;
    };
    if (typeof timeMs !== "number") return timeMs.then(note);
    note(timeMs);
    // A loop of awaited runs would not let the event loop turn, and a compiler's answer arrives only through that.
    return this.isCompiling ? setImmediate() : undefined;
  }

  /** Gives `members` the facts of this runner, which change when a native version takes over. */
  plan<T extends object>(members: T): T & PlanFacts {
    for (const key of ["device", "configuration", "origin", "lastMs"] as const) {
      Object.defineProperty(members, key, { get: () => this[key], enumerable: true });
    }
    return members as T & PlanFacts;
  }

  private runPlain(buffers: Buffers<TypedArray>): number {
    const started = performance.now();
    if (this.operation.bytes > 0) this.operation.plain(buffers);
    const timeMs = performance.now() - started;
    // The first run is left out, so that a call that is made once starts nothing.
    if (this.lastMs !== undefined) this.patienceMs -= timeMs;
    if (this.patienceMs < 0) {
      [this.patienceMs, this.isCompiling] = [Infinity, true];
      this.compile()
        .catch((error: unknown) => warnOnce(messageOf(error)))
        .finally(() => {
          this.isCompiling = false;
        });
    }
    return timeMs;
  }

  private async compile(): Promise<void> {
    const { operation, options } = this;
    const { device = "c" } = options;
    const site = await Site.at(device, options.home).catch((error: unknown) => {
      if (!(error instanceof InputError) || error.message.startsWith("there is no device")) throw error;
      warnOnce(error.message);
    });
    if (!site) return;
    try {
      const problem = await entryFor(operation.problems, device)!(site);
      const workshop = await Workshop.open(site.platform, problem);
      const [configuration, origin] = await this.choose(site, workshop);
      this.native = await Native.build(site, workshop, configuration);
      [this.device, this.configuration, this.origin] = [site.device.id, configuration, origin];
    } catch (error) {
      if (!(error instanceof Failure) || options.configuration) throw error;
      warnOnce(`${operation.name} failed on ${site.device.name}: ${error.message}`);
    }
  }

  private async choose(site: Site, workshop: Workshop): Promise<[Configuration, PlanFacts["origin"]]> {
    const { operation, options } = this;
    const { problem } = workshop;
    if (options.configuration) {
      requireKnownKeys("configuration", options.configuration, Object.keys(problem.defaults!));
      const given = { ...problem.defaults, ...options.configuration };
      if (workshop.space.pointOf(given)) return [given, "given"];
      throw new InputError(
        `${describeConfiguration(given)} is not a configuration of ${operation.name} for this shape.`,
      );
    }
    const stored = site.stored(operation, workshop);
    if (stored) return [stored, "measured"];
    if (options.effort !== "measure") return [problem.defaults!, "estimated"];
    const tuning = await operation.tuning?.(site, problem);
    try {
      return [await site.measure(operation, problem, sampleOf(operation, problem), tuning), "measured"];
    } catch (error) {
      // Such as the transposition of a single row.
      if (error instanceof NothingToCheck) return [problem.defaults!, "estimated"];
      throw error;
    }
  }
}

function warnOnce(reason: string): void {
  if (!warned.has(reason))
    process.emitWarning(`kernelsmith/ops is using its slower TypeScript version, since ${reason}`);
  warned.add(reason);
}
