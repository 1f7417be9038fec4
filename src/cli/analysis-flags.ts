import type { Command } from "commander";
import type { AnalysisOptions } from "../analysis/analyze.js";
import { repeated, wholeNumber } from "./flags.js";
import { type GoalFlags, withAimFlags, withGoalOptions } from "./goal-flags.js";

/** What `analyze` and `report` both take. */
export interface AnalysisFlags extends GoalFlags, Pick<AnalysisOptions, "runs" | "seed" | "complete"> {
  readonly strategy?: readonly string[];
  readonly budget?: readonly number[];
}

export function withAnalysisFlags(command: Command): Command {
  return withAimFlags(command)
    .option("--strategy <name>", "compare strategies by replay; repeatable", repeated)
    .option("--budget <count>", "evaluations to compare at; repeatable (default: 10, 25, 50, 100, 200)", counts)
    .option("--runs <count>", "searches for each strategy and budget (default: 20)", wholeNumber)
    .option("--seed <number>", "of the searches and the model (default: 0)", wholeNumber)
    .option("--complete", "take each file as its whole space (default: as the file says or suggests)")
    .option("--no-complete", "take each as a part");
}

export function analysisOptionsOf({ strategy, budget, ...rest }: AnalysisFlags): AnalysisOptions {
  // A budget or a count of runs asks for a comparison, even if no strategy is named.
  const unnamed = budget !== undefined || rest.runs !== undefined ? ["auto", "random"] : undefined;
  return {
    ...withGoalOptions(rest),
    strategies: strategy?.flatMap((each) => each.split(",")) ?? unnamed,
    budgets: budget,
  };
}

function counts(text: string, earlier: readonly number[] = []): number[] {
  return [...earlier, ...text.split(",").map((each) => wholeNumber(each.trim()))];
}
