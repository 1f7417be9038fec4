// The PROBLEM that several commands take: a file, or a kernel of the suite.
import { existsSync } from "node:fs";
import { type Command, InvalidArgumentError } from "commander";
import { InputError } from "../errors/input-error.js";
import { isFile } from "../files/read.js";
import { loadProblem, loadSpace } from "../formats/problem-file.js";
import type { Problem } from "../problem/problem.js";
import type { Space } from "../space/space.js";
import { type SuiteOptions, suiteProblem, suiteSpace } from "../suite/suite.js";
import { assignments } from "./flags.js";

export function withProblemArgument(command: Command): Command {
  return withSizeFlag(
    command.argument("<problem>", 'a .ts or .js module, a T1 .json file, or a name from "kernelsmith suite"'),
  );
}

export function withSizeFlag(command: Command): Command {
  return command.option(
    "--size <size>",
    "of a kernel of the suite: small, full (default), or numbers, as n=4096",
    sizeOf,
  );
}

export function problemFrom(word: string, options: SuiteOptions): Promise<Problem> {
  return isInSuite(word, options) ? suiteProblem(word, options) : loadProblem(word);
}

export function spaceFrom(word: string, options: SuiteOptions): Promise<Space> {
  return isInSuite(word, options) ? suiteSpace(word, options) : loadSpace(word);
}

/** A bare name is the suite's, unless a file has it. A folder of that name is common, and is no problem. */
export function isInSuite(word: string, { size }: SuiteOptions = {}): boolean {
  if (/^[\w-]+$/.test(word) && !isFile(word)) return true;
  if (size !== undefined && existsSync(word))
    throw new InputError(`--size is for the suite's kernels. ${word} has its own.`);
  return false;
}

function sizeOf(text: string): SuiteOptions["size"] {
  if (text === "small" || text === "full") return text;
  if (!text.includes("=")) throw new InvalidArgumentError("It is small, full, or numbers, as n=4096.");
  const numbers = Object.entries(assignments(text)).map(([name, value]) => [name, Number(value) || value]);
  return Object.fromEntries(numbers);
}
