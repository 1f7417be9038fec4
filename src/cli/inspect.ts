import { type Command, InvalidArgumentError } from "commander";
import { loadProblem } from "../formats/problem-file.js";
import type { InspectOptions } from "../inspect/inspect.js";
import { wholeNumber } from "./flags.js";
import { print, printJson, reserveStandardOutput } from "./terminal.js";

const EXAMPLES = `
It needs no GPU: some groups run on the CPU, and a model of the chosen GPU judges what they do.
The exit status is 0 whatever it finds.

Examples:
  kernelsmith inspect transpose.ts --set TILE=32,PAD=0
  kernelsmith inspect transpose.ts --gpu 1.3 --json`;

export function addInspect(program: Command): void {
  program
    .command("inspect")
    .description("find the lines of a CUDA or OpenCL kernel that are slow or wrong on a GPU")
    .argument("<problem>", "a .ts or .js module, or a T1 .json file")
    .option(
      "--set <values>",
      "parameters, as A=1,B=2 (default: the problem's defaults, else the first valid)",
      assignments,
    )
    .option(
      "--gpu <profile>",
      "a100 (default), h100, rtx4090, mi250x, compute capability 1.0, 1.3 or 2.0, or a .json file",
    )
    .option("--kernel <name>", "in a composition, which kernel (default: the first launched)")
    .option("--groups <count>", 'how many groups to trace, or "all" (default: a sample)', (text) =>
      text === "all" ? text : wholeNumber(text),
    )
    .option("--registers <count>", "registers for each thread (default: ask NVRTC, if it is installed)", wholeNumber)
    .option("--json", "print one JSON document")
    .addHelpText("after", EXAMPLES)
    .action(async (file: string, { json, ...options }: InspectOptions & { json?: boolean }) => {
      reserveStandardOutput();
      const { inspect } = await import("../inspect/inspect.js");
      const inspection = await inspect(await loadProblem(file), options);
      if (json) printJson(inspection);
      else print((await import("./inspect-summary.js")).summaryOf(inspection));
    });
}

/** A value may have commas in it, such as a template's arguments. */
function assignments(text: string, earlier: Readonly<Record<string, string>> = {}): Record<string, string> {
  const pairs = text.split(/[,\s]\s*(?=\w+\s*=)/).map((pair) => {
    const [, name, value] = /^\s*(\w+)\s*=(.*)$/.exec(pair) ?? [];
    if (name === undefined) throw new InvalidArgumentError("Write it as NAME=VALUE,NAME=VALUE.");
    return [name, value!.trim()];
  });
  return { ...earlier, ...Object.fromEntries(pairs) };
}
