import { type Command, InvalidArgumentError } from "commander";
import type { Limit } from "../problem/goal.js";
import { type GoalOptions, PENALTIES } from "../problem/goal-options.js";
import { repeated } from "./flags.js";

/** The flags' own names, which are singular since each can be repeated. */
export interface GoalFlags extends Pick<GoalOptions, "maxError" | "penalty"> {
  readonly objective?: readonly string[];
  readonly limit?: Readonly<Record<string, Limit>>;
}

/** For a command that searches. */
export function withGoalFlags(command: Command): Command {
  return withAimFlags(command).option(
    "--penalty <kind>",
    `what a search is told of a missed limit: ${PENALTIES.join(", ")}`,
  );
}

/** What counts as good. */
export function withAimFlags(command: Command): Command {
  return command
    .option(
      "--objective <metric>",
      "time (default), error, memory, energy, or max: and a metric; repeat for a Pareto front",
      repeated,
    )
    .option("--max-error <error>", "the most error that the winner may have, such as 1e-5", number)
    .option("--limit <bound>", 'a bound that the winner must keep, such as "memory<=1e9"; repeatable', limits);
}

export function withGoalOptions<F extends GoalFlags>({
  objective,
  limit,
  ...rest
}: F): Omit<F, "objective" | "limit"> & GoalOptions {
  return { ...rest, objectives: objective?.flatMap((each) => each.split(",")), limits: limit };
}

function number(text: string): number {
  if (text.trim() === "" || Number.isNaN(Number(text)))
    throw new InvalidArgumentError("It must be a number, such as 1e-5.");
  return Number(text);
}

function limits(text: string, earlier: Readonly<Record<string, Limit>> = {}): Record<string, Limit> {
  const [, name, sign, value] = /^\s*([^<>]+?)\s*([<>])=?(.*)$/.exec(text) ?? [];
  if (name === undefined) throw new InvalidArgumentError('Write it as "NAME<=VALUE" or "NAME>=VALUE", in quotes.');
  return { ...earlier, [name]: { ...earlier[name], [sign === "<" ? "max" : "min"]: number(value!) } };
}
