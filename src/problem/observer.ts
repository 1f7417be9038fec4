import { InputError } from "../errors/input-error.js";
import { requireKnownKeys } from "../errors/known-keys.js";
import type { Configuration } from "../space/parameter.js";
import type { Measurements } from "./result.js";

/** A candidate that has been timed. */
export interface Timing<C extends Configuration = Configuration> {
  readonly configuration: C;
  readonly timeMs: number;
  /** What has been measured or worked out so far. */
  readonly metrics: Measurements;
}

/** Metrics of your own, by name. Each sees those before it. */
export type Metrics<C extends Configuration = Configuration> = Readonly<Record<string, (timing: Timing<C>) => number>>;

/**
 * Called in the tuner's own process around a candidate's timed launches, when nothing else is compiling or running.
 *
 * @example
 * observers: [{ after: () => ({ celsius: readThermometer() }) }]
 */
export interface Observer<C extends Configuration = Configuration> {
  /** Launches go on for at least this long, for an instrument that is slow. */
  readonly minMs?: number | undefined;
  before?(configuration: C): unknown;
  /** An object of numbers that it gives, or promises, joins the result's metrics. It is also called for a candidate that has failed meanwhile. */
  after?(configuration: C, samplesMs: readonly number[]): unknown;
}

/** The metrics that the tuner measures itself. */
export const OWN_METRICS: readonly string[] = ["time", "error", "memory", "energy", "power"];

export function requireSoundMetrics(metrics: Metrics = {}, observers: readonly Observer[] = []): void {
  for (const [name, metric] of Object.entries(metrics)) {
    if (OWN_METRICS.includes(name))
      throw new InputError(`metrics.${name} is measured by the tuner. Choose another name.`);
    if (typeof metric !== "function")
      throw new InputError(`metrics.${name} must be a function, such as ({ timeMs }) => n / timeMs.`);
  }
  if (!Array.isArray(observers))
    throw new InputError("observers must be a list, such as [{ before() {}, after() {} }].");
  for (const [index, observer] of observers.entries()) {
    if (typeof (observer?.before ?? observer?.after) === "function") continue;
    requireKnownKeys(`observers[${index}]`, observer, ["before", "after", "minMs"]);
    throw new InputError(`observers[${index}] needs a function before or after.`);
  }
}
