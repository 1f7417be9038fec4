import type { Command } from "commander";
import { type AnalysisFlags, analysisOptionsOf, withAnalysisFlags } from "./analysis-flags.js";
import { RESULTS_HELP, readEachSize } from "./result-files.js";
import { print, printJson } from "./terminal.js";

const EXAMPLES = `
Several files are also compared: how does the best of each do in the others?

Examples:
  kernelsmith analyze gemm-cache.json
  kernelsmith analyze gemm-a100.json gemm-mi250x.json --json
  kernelsmith analyze gemm-cache.json --strategy auto --strategy genetic-algorithm`;

export function addAnalyze(program: Command): void {
  const command = program
    .command("analyze")
    .description("say what results show: which parameters matter, and how hard the space is")
    .argument("<results...>", RESULTS_HELP);
  withAnalysisFlags(command).option("--json", "print one JSON document").addHelpText("after", EXAMPLES).action(run);
}

async function run(files: readonly string[], { json, ...flags }: AnalysisFlags & { json?: boolean }): Promise<void> {
  const { analyze, requireSound } = await import("../analysis/analyze.js");
  const options = analysisOptionsOf(flags);
  requireSound(options);
  const analysis = analyze(await readEachSize(files), options);
  if (json) printJson(analysis);
  else print((await import("./analysis-summary.js")).summaryOf(analysis));
}
