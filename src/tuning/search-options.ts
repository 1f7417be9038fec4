import { InputError, within } from "../errors/input-error.js";
import { type Budget, type Duration, limitsOf, millisecondsOf } from "../problem/budget.js";
import type { Goal } from "../problem/goal.js";
import { GOAL_KEYS, type GoalOptions, goalOf, type Penalty } from "../problem/goal-options.js";
import type { RunDefaults } from "../problem/problem.js";
import { checkedPriors, type Recording } from "../problem/recording.js";
import { strategyNamed } from "../search/strategies.js";
import type { StrategyFactory } from "../search/strategy.js";
import type { StopConditions } from "./stopping.js";

/** How to search, on a device or on a recording. */
export interface SearchOptions extends GoalOptions {
  /** A name or your own. Default "auto". */
  readonly strategy?: string | StrategyFactory | undefined;
  /** A count (200), a share of the space ("10%"), a time ("30s"), or several of them. Stored results count too. */
  readonly budget?: Budget | readonly Budget[] | undefined;
  /** Stop at a configuration that is this fast. */
  readonly target?: Duration | undefined;
  /** Stop after this many configurations in a row without a gain of 1%. */
  readonly patience?: number | undefined;
  /** Default 0, so that running again resumes. */
  readonly seed?: number | undefined;
  /** Results for the same parameters on other devices or inputs, from `readResults` or `tune`, to guide the search. */
  readonly priors?: readonly Recording[] | undefined;
}

/** The options, checked and with their defaults. */
export interface SearchSettings {
  readonly strategy: StrategyFactory;
  readonly strategyName: string;
  readonly conditions: StopConditions;
  readonly seed: number;
  readonly goal: Goal;
  readonly penalty: Penalty | undefined;
  readonly priors: readonly Recording[];
}

export const SEARCH_KEYS: readonly (keyof SearchOptions)[] = [
  "strategy",
  "budget",
  "target",
  "patience",
  "seed",
  "priors",
  ...GOAL_KEYS,
];

/** What `auto` tries when nothing else would stop it. */
export const DEFAULT_BUDGET: number = 200;

export function searchSettingsOf(
  options: SearchOptions,
  defaults: RunDefaults = {},
  goal: Goal = goalOf(options),
): SearchSettings {
  const { strategy = defaults.strategy ?? "auto", target, patience, seed = 0 } = options;
  if (patience !== undefined) requireCount("patience", patience);
  const unbounded = strategy === "auto" && target === undefined && patience === undefined;
  const sample = strategy === "exhaustive" ? undefined : defaults.sampleBudget;
  const limits = limitsOf(options.budget ?? defaults.budget ?? sample ?? (unbounded ? DEFAULT_BUDGET : []));
  const named = (name: string): StrategyFactory =>
    options.strategy === undefined
      ? within("the problem's own strategy, which --strategy would replace", () => strategyNamed(name))
      : strategyNamed(name);
  return {
    strategy: typeof strategy === "function" ? strategy : named(strategy),
    strategyName: typeof strategy === "function" ? strategy.name || "custom" : strategy,
    conditions: { ...limits, patience, targetMs: target === undefined ? undefined : millisecondsOf("target", target) },
    seed,
    goal,
    penalty: options.penalty ?? defaults.penalty,
    priors: checkedPriors(options.priors),
  };
}

export function requireCount(name: string, count: number, most: number = Infinity): void {
  if (Number.isInteger(count) && count > 0 && count <= most) return;
  const range = most === Infinity ? "1 or more" : `from 1 to ${most}`;
  throw new InputError(`${name} must be a whole number, ${range}, not ${count}.`);
}
