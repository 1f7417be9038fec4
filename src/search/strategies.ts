import { InputError } from "../errors/input-error.js";
import { didYouMean } from "../errors/suggestion.js";
import { exhaustiveSearch } from "./exhaustive.js";
import { randomSearch } from "./random.js";
import type { StrategyFactory } from "./strategy.js";

const STRATEGIES: ReadonlyMap<string, StrategyFactory> = new Map([
  ["auto", randomSearch],
  ["exhaustive", exhaustiveSearch],
  ["random", randomSearch],
]);

/** The names that `--strategy` takes. */
export const strategyNames: readonly string[] = [...STRATEGIES.keys()];

export function strategyNamed(name: string): StrategyFactory {
  const strategy = STRATEGIES.get(name);
  if (strategy) return strategy;
  const advice = didYouMean(name, strategyNames) || ` The strategies are ${strategyNames.join(", ")}.`;
  throw new InputError(`there is no strategy named ${name}.${advice}`);
}
