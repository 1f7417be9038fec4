import { InputError } from "../errors/input-error.js";
import { requireKnownKeys } from "../errors/known-keys.js";
import { type Budget, type Duration, limitsOf, millisecondsOf } from "../problem/budget.js";
import { checkedPriors, type Recording } from "../problem/recording.js";
import { ratiosBetween, type Size } from "../problem/size.js";
import { autoForTime } from "../search/auto/auto.js";
import type { StrategyFactory } from "../search/strategy.js";
import type { Configuration } from "../space/parameter.js";
import { seededRandom } from "../space/random.js";
import type { StopConditions } from "../tuning/stopping.js";
import { describeEvent, type TuningEvent } from "./events.js";
import type { Platform } from "./platform.js";

/** A device's limits, and the share of them that is good enough. The problem's `work` says what a call needs. */
export interface Peak {
  readonly share: number;
  readonly bytesPerSecond?: number;
  readonly flopsPerSecond?: number;
}

/** How a kernel is tuned while it runs. Each limit is for one size, and the first that is met ends its tuning. */
export interface KernelOptions<S extends Size = Size> {
  /** Tune on copies before the first call of each size is served. Otherwise tuning is spread over the calls. */
  readonly blocking?: boolean | undefined;
  /** A count, a share of the space, or a time spent on tuning. Default 20, unless there is `expectedCalls`. */
  readonly budget?: Budget | readonly Budget[] | undefined;
  readonly target?: Duration | undefined;
  readonly peak?: Peak | undefined;
  readonly patience?: number | undefined;
  /** Stop once the gain to be expected would not repay the search within this many calls in all. */
  readonly expectedCalls?: number | undefined;
  /** Pause tuning whenever it has taken this share of the time since the size's first call, such as 0.05. */
  readonly overhead?: number | undefined;
  /** Tune again when calls have been `slowdown` (1.5) times as slow for `lasting` ("5s"). */
  readonly retune?: false | { readonly slowdown?: number; readonly lasting?: Duration } | undefined;
  /** Which sizes borrow a tuned one's configuration: those within this factor in every number (1.5), or your own test. */
  readonly similar?: number | ((size: S, tuned: S) => boolean) | undefined;
  /** A configuration to begin with, such as one that `kernelsmith export` has written. */
  readonly start?: ((size: S) => Configuration | undefined) | undefined;
  /** Run each candidate in a child process first, within this time limit ("10s" if true). Node only. */
  readonly vet?: boolean | Duration | undefined;
  /** Use what is stored, and neither measure nor store anything. Default: whether KERNELSMITH_FROZEN is 1. */
  readonly frozen?: boolean | undefined;
  /** Log what is chosen, and why. Default: whether KERNELSMITH_VERBOSE is 1. */
  readonly verbose?: boolean | undefined;
  readonly onEvent?: ((event: TuningEvent<S>) => void) | undefined;
  /** What results are stored under, together with the device and the parameters' names. Default: the entry, or for "main" its file. */
  readonly name?: string | undefined;
  /** A function, or in Node also a name. Default `auto`. */
  readonly strategy?: string | StrategyFactory | undefined;
  readonly seed?: number | undefined;
  readonly priors?: readonly Recording[] | undefined;
}

/** The options, checked and with their defaults. */
export interface Rules extends Pick<KernelOptions, "peak" | "expectedCalls" | "start" | "name"> {
  readonly blocking: boolean;
  readonly conditions: StopConditions;
  readonly overhead: number;
  readonly retune: { readonly slowdown: number; readonly lastingMs: number } | undefined;
  readonly vetMs: number | undefined;
  readonly frozen: boolean;
  readonly strategy: StrategyFactory;
  readonly seed: number;
  readonly priors: readonly Recording[];
  isSimilar(size: Size, tuned: Size): boolean;
  report(event: TuningEvent): void;
}

const KEYS: readonly (keyof KernelOptions)[] = [
  ...(["blocking", "budget", "target", "peak", "patience", "expectedCalls", "overhead", "retune", "similar"] as const),
  ...(["start", "vet", "frozen", "verbose", "onEvent", "name", "strategy", "seed", "priors"] as const),
];
const DEFAULT_BUDGET = 20;

export function rulesOf(options: KernelOptions, platform: Platform): Rules {
  requireKnownKeys("the kernel's options", options, KEYS);
  const { target, peak, patience, expectedCalls, overhead = 1, similar = 1.5, vet = false, seed = 0 } = options;
  const { frozen = platform.defaults.frozen, verbose = platform.defaults.verbose, strategy = autoForTime } = options;
  const { budget = expectedCalls === undefined ? DEFAULT_BUDGET : [], retune = {}, onEvent } = options;
  if (retune) requireKnownKeys("retune", retune, ["slowdown", "lasting"]);
  if (peak) requireKnownKeys("peak", peak, ["share", "bytesPerSecond", "flopsPerSecond"]);
  const { slowdown = 1.5, lasting = "5s" } = retune || {};
  requireWithin("overhead", overhead, Number.MIN_VALUE, 1);
  requireWithin("peak.share", peak ? peak.share : 1, Number.MIN_VALUE, 1);
  const atLeastOne = {
    patience,
    expectedCalls,
    "retune.slowdown": slowdown,
    ...(typeof similar !== "function" && { similar }),
  };
  for (const [name, value] of Object.entries(atLeastOne)) requireWithin(name, value ?? 1, 1, Infinity);
  seededRandom(seed);
  for (const name of ["start", "onEvent"] as const) {
    if (options[name] && typeof options[name] !== "function") throw new InputError(`${name} must be a function.`);
  }
  if (vet && !platform.vetter) throw new InputError("vet needs a child process, which only Node has.");
  const named = typeof strategy === "string" ? platform.strategyNamed?.(strategy) : strategy;
  if (!named) throw new InputError("in a browser, give the strategy as a function, so that only it is bundled.");
  return {
    ...{ peak, expectedCalls, overhead, seed, start: options.start, name: options.name },
    blocking: options.blocking ?? false,
    conditions: {
      ...limitsOf(budget),
      patience,
      targetMs: target === undefined ? undefined : millisecondsOf("target", target),
    },
    retune: retune && !frozen ? { slowdown, lastingMs: millisecondsOf("retune.lasting", lasting) } : undefined,
    vetMs: vet ? millisecondsOf("vet", vet === true ? "10s" : vet) : undefined,
    frozen: frozen ?? false,
    strategy: named,
    priors: checkedPriors(options.priors),
    isSimilar:
      typeof similar === "function" ? similar : (a, b) => ratiosBetween(a, b).every((ratio) => ratio <= similar),
    report(event) {
      if (verbose && event.kind !== "tried") console.error(describeEvent(event));
      try {
        onEvent?.(event);
      } catch (error) {
        // It may be called from the background, or between the halves of a call, and must spoil neither.
        console.error("kernelsmith: onEvent threw:", error);
      }
    },
  };
}

function requireWithin(name: string, value: unknown, least: number, most: number): void {
  if (typeof value === "number" && value >= least && value <= most) return;
  throw new InputError(
    `${name} must be a number ${most === 1 ? "above 0 and up to 1" : "of 1 or more"}, not ${value}.`,
  );
}
