import { requireKnownKeys } from "../errors/known-keys.js";
import { homeFolder } from "../files/home.js";
import type { ErrorMetric } from "../problem/accuracy.js";
import { type Duration, millisecondsOf } from "../problem/budget.js";
import type { Goal } from "../problem/goal.js";
import type { Metrics, Observer } from "../problem/observer.js";
import type { RunDefaults } from "../problem/problem.js";
import { type Random, seededRandom } from "../space/random.js";
import type { Plan, Progress } from "./progress.js";
import { SEARCH_KEYS, type SearchOptions, type SearchSettings, searchSettingsOf } from "./search-options.js";

export interface TuneOptions extends SearchOptions {
  /**
   * "c", "js", "opencl", "opencl:0:1", "opencl:all" or "opencl:" and part of a name. Default: the first for the kernel's
   * language. Of several, identical ones share a search, and different ones are tuned each for itself.
   */
  readonly device?: string | readonly string[] | undefined;
  /** The URL of a Redis server. The devices are then those of the workers that are connected to it. */
  readonly redis?: string | undefined;
  /** Stop at once. `tune` then gives what it has, rather than throw. */
  readonly signal?: AbortSignal | undefined;
  /** The limit for one launch. Default "10s". */
  readonly timeout?: Duration | undefined;
  /** Build and measure again what the store already has, and take no guidance from it. */
  readonly fresh?: boolean | undefined;
  /** Go on even though every candidate so far has failed in the same way. */
  readonly keepGoing?: boolean | undefined;
  /** The folder of the store and the build cache. Default: `KERNELSMITH_HOME`, else the user's cache folder. */
  readonly home?: string | undefined;
  /** Replaces the problem's `accuracy.metric`. */
  readonly errorMetric?: ErrorMetric | undefined;
  /** These three are as in a problem, and join its own. */
  readonly metrics?: Metrics | undefined;
  readonly observers?: readonly Observer[] | undefined;
  readonly energy?: boolean | undefined;
  /** Called once for each kind of device. */
  readonly onStart?: ((plan: Plan) => void) | undefined;
  /** Called after each result. */
  readonly onProgress?: ((progress: Progress) => void) | undefined;
  /** Gets news of Redis and of workers. */
  readonly onNote?: ((note: string) => void) | undefined;
}

/** The options, checked and with their defaults. */
export interface Settings extends SearchSettings {
  readonly random: Random;
  readonly timeoutMs: number;
  readonly home: string;
  readonly fresh: boolean;
}

const KEYS: readonly (keyof TuneOptions)[] = [
  ...SEARCH_KEYS,
  "device",
  "redis",
  "signal",
  "timeout",
  "fresh",
  "keepGoing",
  "home",
  ...(["errorMetric", "metrics", "observers", "energy"] as const),
  "onStart",
  "onProgress",
  "onNote",
];

export function settingsOf(options: TuneOptions, defaults: RunDefaults | undefined, goal: Goal): Settings {
  requireKnownKeys("tune's options", options, KEYS);
  const search = searchSettingsOf(options, defaults, goal);
  return {
    ...search,
    random: seededRandom(search.seed),
    timeoutMs: millisecondsOf("timeout", options.timeout ?? "10s"),
    home: homeFolder(options.home),
    fresh: options.fresh ?? false,
  };
}
