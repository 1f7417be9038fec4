import { InputError, messageOf } from "../errors/input-error.js";
import { didYouMean } from "../errors/suggestion.js";
import { type Goal, namesIn } from "../problem/goal.js";
import { type Metrics, type Observer, OWN_METRICS } from "../problem/observer.js";
import type { Problem } from "../problem/problem.js";
import { isTimed, type Measurements, type Result } from "../problem/result.js";
import { type Configuration, describeConfiguration } from "../space/parameter.js";
import type { Candidate } from "./candidate.js";

/** All that a run measures or works out besides time. */
export class Gauges {
  /** How long a candidate's launches must go on for the user's observers. */
  readonly minMs: number;
  readonly measuresPower: boolean;
  readonly hasObservers: boolean;
  private readonly observers: readonly Observer[];
  private readonly derived: Metrics;
  private readonly wanted: readonly string[];
  private readonly hasMemory: boolean;

  constructor(problem: Problem, goal: Goal) {
    const { observers = [], work: { flops, bytes } = {} } = problem;
    this.wanted = namesIn(goal).filter((name) => name !== "time");
    this.measuresPower = problem.energy || this.wanted.some((name) => name === "energy" || name === "power");
    this.observers = observers;
    this.hasObservers = observers.length > 0;
    this.minMs = Math.max(0, ...this.observers.map(({ minMs = 0 }) => minMs));
    this.hasMemory = this.wanted.includes("memory") || problem.accuracy !== undefined || problem.metrics !== undefined;
    this.derived = {
      ...(this.measuresPower && { energy: ({ timeMs, metrics }) => (metrics.power! * timeMs) / 1000 }),
      ...(flops && { gflops: ({ timeMs }) => flops / timeMs / 1e6 }),
      ...(bytes && { gbps: ({ timeMs }) => bytes / timeMs / 1e6 }),
      ...problem.metrics,
    };
    // What observers give is known only once they have been called.
    if (observers.length === 0) this.requireKnown([]);
  }

  /** Calls the observers around `launches`, which adds to `samplesMs`. Gives what they saw. */
  async observe(
    configuration: Configuration,
    samplesMs: readonly number[],
    launches: () => Promise<void>,
  ): Promise<Measurements> {
    const seen: Record<string, number> = {};
    for (const observer of this.observers)
      await calling("an observer's before", configuration, () => observer.before?.(configuration));
    try {
      await launches();
    } finally {
      for (const observer of this.observers.toReversed()) {
        const given = await calling("an observer's after", configuration, () =>
          observer.after?.(configuration, [...samplesMs]),
        );
        for (const [name, value] of Object.entries(given ?? {}))
          seen[name] = numberFrom(`an observer's ${name}`, value);
      }
    }
    this.requireKnown(Object.keys(seen));
    return seen;
  }

  /** A result with the metrics that follow from what was measured. Those that are not finite are left out. */
  complete<R extends Result>(result: R, { job }: Candidate): R {
    if (!isTimed(result)) return result;
    const { configuration, timeMs } = result;
    const metrics: Record<string, number> = { ...result.metrics };
    if (this.hasMemory)
      metrics.memory = job.args.reduce((sum, each) => sum + (each.kind === "buffer" ? each.bytes : 0), 0);
    for (const [name, metric] of Object.entries(this.derived)) {
      try {
        metrics[name] = numberFrom("it", metric({ configuration, timeMs, metrics }));
      } catch (error) {
        throw failureOf(`metrics.${name}`, configuration, error);
      }
    }
    const finite = Object.entries(metrics).filter(([, value]) => Number.isFinite(value));
    return finite.length > 0 ? { ...result, metrics: Object.fromEntries(finite) } : result;
  }

  /** Whether a completed result from the store was measured with all the instruments that this run needs. */
  suffices(result: Result): boolean {
    const needed = [...this.wanted, ...("energy" in this.derived ? ["power"] : [])];
    return !isTimed(result) || needed.every((name) => result.metrics?.[name] !== undefined);
  }

  private requireKnown(observed: readonly string[]): void {
    const known = [...OWN_METRICS, ...Object.keys(this.derived), ...observed];
    const unknown = this.wanted.find((name) => !known.includes(name));
    if (unknown === undefined) return;
    const advice = /^(gflops|gbps)$/.test(unknown) ? " It needs the problem's work." : didYouMean(unknown, known);
    throw new InputError(`there is no metric ${unknown}.${advice || ` There are: ${[...new Set(known)].join(", ")}.`}`);
  }
}

async function calling<T>(what: string, configuration: Configuration, call: () => T): Promise<Awaited<T>> {
  try {
    return await call();
  } catch (error) {
    throw failureOf(what, configuration, error);
  }
}

function failureOf(what: string, configuration: Configuration, cause: unknown): InputError {
  return new InputError(`${what} fails at ${describeConfiguration(configuration)}: ${messageOf(cause)}`, { cause });
}

function numberFrom(what: string, value: unknown): number {
  if (typeof value === "number") return value;
  throw new InputError(`${what} must be a number, not ${value}.`);
}
