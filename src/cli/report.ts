import type { Command } from "commander";
import { InputError } from "../errors/input-error.js";
import { type AnalysisFlags, analysisOptionsOf, withAnalysisFlags } from "./analysis-flags.js";
import { repeated } from "./flags.js";
import { RESULTS_HELP, readEachSize, requireExpendable } from "./result-files.js";
import { printJson, tell } from "./terminal.js";

interface Flags extends AnalysisFlags {
  readonly out: string;
  readonly inspection?: readonly string[];
  readonly json?: boolean;
}

const EXAMPLES = `
The page is one file, and works offline.

Examples:
  kernelsmith report gemm-cache.json --out gemm.html
  kernelsmith report gemm-a100.json gemm-mi250x.json --strategy auto --strategy random
  kernelsmith inspect blur.ts --json > inspection.json
  kernelsmith report blur.t4.json --inspection inspection.json`;

export function addReport(program: Command): void {
  const command = program
    .command("report")
    .description("write results and their analysis as a web page")
    .argument("[results...]", RESULTS_HELP)
    .option("--out <file>", "the page to write", "report.html")
    .option("--inspection <file>", 'the output of "inspect --json", to show as annotated source; repeatable', repeated);
  withAnalysisFlags(command).option("--json", "print one JSON document").addHelpText("after", EXAMPLES).action(run);
}

async function run(files: readonly string[], { out, inspection = [], json, ...flags }: Flags): Promise<void> {
  if (files.length + inspection.length === 0) throw new InputError("give the results to report, or an --inspection.");
  const options = analysisOptionsOf(flags);
  (await import("../analysis/analyze.js")).requireSound(options);
  await requireExpendable(out, [...files, ...inspection], "--out is the page to write.");
  const inspections = inspection.map((await import("../inspect/read.js")).readInspection);
  (await import("../report/report.js")).writeReport(out, await readEachSize(files), { ...options, inspections });
  if (json) printJson({ report: out });
  else tell(`Wrote ${out}`);
}
