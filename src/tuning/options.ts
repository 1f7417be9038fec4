import { InputError } from "../errors/input-error.js";
import { requireKnownKeys } from "../errors/known-keys.js";
import { homeFolder } from "../files/home.js";
import { type Budget, type Duration, limitsOf, millisecondsOf } from "../problem/budget.js";
import type { RunDefaults } from "../problem/problem.js";
import { strategyNamed } from "../search/strategies.js";
import type { StrategyFactory } from "../search/strategy.js";
import { type Random, seededRandom } from "../space/random.js";
import type { Plan, Progress } from "./progress.js";
import type { StopConditions } from "./stopping.js";

export interface TuneOptions {
  /** "c", "js", "opencl", "opencl:0:1" or "opencl:" and part of a name. Default: the first for the kernel's language. */
  readonly device?: string | undefined;
  /** A name or your own. Default "auto". */
  readonly strategy?: string | StrategyFactory | undefined;
  /** A count (200), a share of the space ("10%"), a time ("30s"), or several of them. Stored results count too. */
  readonly budget?: Budget | readonly Budget[] | undefined;
  /** Stop at a configuration that is this fast. */
  readonly target?: Duration | undefined;
  /** Stop after this many configurations in a row without a gain of 1%. */
  readonly patience?: number | undefined;
  /** Stop at once. `tune` then gives what it has, rather than throw. */
  readonly signal?: AbortSignal | undefined;
  /** Default 0, so that running again resumes. */
  readonly seed?: number | undefined;
  /** The limit for one launch. Default "10s". */
  readonly timeout?: Duration | undefined;
  /** Measure again what the store already has. */
  readonly fresh?: boolean | undefined;
  /** Go on even though every candidate so far has failed in the same way. */
  readonly keepGoing?: boolean | undefined;
  /** The folder of the store and the build cache. Default: `KERNELSMITH_HOME`, else the user's cache folder. */
  readonly home?: string | undefined;
  readonly onStart?: ((plan: Plan) => void) | undefined;
  /** Called after each result. */
  readonly onProgress?: ((progress: Progress) => void) | undefined;
}

/** The options, checked and with their defaults. */
export interface Settings {
  readonly device: string | undefined;
  readonly strategy: StrategyFactory;
  readonly strategyName: string;
  readonly conditions: StopConditions;
  readonly random: Random;
  readonly timeoutMs: number;
  readonly home: string;
}

const KEYS: readonly (keyof TuneOptions)[] = [
  "device",
  "strategy",
  "budget",
  "target",
  "patience",
  "signal",
  "seed",
  "timeout",
  "fresh",
  "keepGoing",
  "home",
  "onStart",
  "onProgress",
];

/** What `auto` tries when nothing else would stop it. */
const AUTO_BUDGET = 200;

export function settingsOf(options: TuneOptions, defaults: RunDefaults = {}): Settings {
  requireKnownKeys("tune's options", options, KEYS);
  const { strategy = defaults.strategy ?? "auto", target, patience, seed = 0, timeout = "10s" } = options;
  if (patience !== undefined && !(Number.isInteger(patience) && patience > 0)) {
    throw new InputError(`patience must be a number of configurations, 1 or more, not ${patience}.`);
  }
  const unbounded = strategy === "auto" && target === undefined && patience === undefined;
  const limits = limitsOf(options.budget ?? defaults.budget ?? (unbounded ? AUTO_BUDGET : []));
  return {
    device: options.device ?? defaults.device,
    strategy: typeof strategy === "function" ? strategy : strategyNamed(strategy),
    strategyName: typeof strategy === "function" ? strategy.name || "custom" : strategy,
    conditions: { ...limits, patience, targetMs: target === undefined ? undefined : millisecondsOf("target", target) },
    random: seededRandom(seed),
    timeoutMs: millisecondsOf("timeout", timeout),
    home: homeFolder(options.home),
  };
}
