import type { Command } from "commander";
import type { InspectOptions } from "../inspect/inspect.js";
import type { SuiteOptions } from "../suite/suite.js";
import { assignments, wholeNumber } from "./flags.js";
import { problemFrom, withProblemArgument } from "./problem-argument.js";
import { print, printJson, reserveStandardOutput } from "./terminal.js";

const EXAMPLES = `
It needs no GPU: some groups run on the CPU, and a model of the chosen GPU judges what they do.
The exit status is 0 whatever it finds.

Examples:
  kernelsmith inspect transpose.ts --set TILE=32,PAD=0
  kernelsmith inspect transpose.ts --gpu 1.3 --json`;

export function addInspect(program: Command): void {
  withProblemArgument(program.command("inspect"))
    .description("find the lines of a CUDA or OpenCL kernel that are slow or wrong on a GPU")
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
    .action(async (file: string, { json, size, ...options }: InspectOptions & SuiteOptions & { json?: boolean }) => {
      reserveStandardOutput();
      const { inspect } = await import("../inspect/inspect.js");
      const inspection = await inspect(await problemFrom(file, { size }), options);
      if (json) printJson(inspection);
      else print((await import("./inspect-summary.js")).summaryOf(inspection));
    });
}
