import { fileURLToPath } from "node:url";
import type { Command } from "commander";
import { InputError } from "../errors/input-error.js";
import { formatMetric } from "../problem/figures.js";
import { describeConfiguration } from "../space/parameter.js";
import { choiceOf, type SuiteKernel, type SuiteOptions, suiteKernels } from "../suite/suite.js";
import { withSizeFlag } from "./problem-argument.js";
import { paragraphs, print, printable, printJson, table } from "./terminal.js";

interface Flags extends SuiteOptions {
  readonly t1?: string;
  readonly data: boolean;
  readonly json?: boolean;
}

const EXAMPLES = `
Examples:
  kernelsmith suite
  kernelsmith tune gemm --size small
  kernelsmith suite gemm --t1 gemm.json --device cuda --size m=4096,n=4096`;

export function addSuite(program: Command): void {
  const command = program
    .command("suite")
    .description("list the benchmark kernels, describe one, or write one out for other tuners")
    .argument("[name]", "one of the kernels")
    .option("--t1 <file>", "write it as a T1 file, with its source and data beside that")
    .option("--no-data", "give the T1 file random inputs and no reference, as Kernel Tuner needs")
    .option("--device <device>", "whose source is meant (default: opencl)");
  withSizeFlag(command).option("--json", "print one JSON document").addHelpText("after", EXAMPLES).action(run);
}

async function run(name: string | undefined, { t1, data, json, ...options }: Flags): Promise<void> {
  if (t1 !== undefined) {
    if (name === undefined)
      throw new InputError(`--t1 needs a kernel's name, as in: kernelsmith suite gemm --t1 ${t1}`);
    const files = await (await import("../suite/t1-export.js")).exportSuiteProblem(name, t1, { ...options, data });
    return json ? printJson({ files }) : print(printable(`Wrote ${files.join(", ")}.`));
  }
  const choice = name === undefined ? undefined : await choiceOf(name, options);
  const kernels = (await suiteKernels()).filter((each) => each.name === (name ?? each.name));
  if (json) return printJson({ kernels });
  if (!choice) return print(listOf(kernels));
  const [{ summary, devices, sizes, errorLimits }] = kernels as [SuiteKernel];
  const { file, parameters, conditions = [] } = choice.variant;
  const facts = [
    `${name}: ${summary}. It runs on ${devices.join(", ")}.`,
    `Source: ${printable(fileURLToPath(file))}`,
    ...Object.entries(sizes).map(([key, size]) => `The ${key} size: ${describeConfiguration(size)}`),
    errorLimits &&
      `Error limits: ${errorLimits.map((limit) => formatMetric("error", limit)).join(", ")}. The second is the default.`,
  ];
  const rows = Object.entries(parameters).map(([key, values]) => [key, values.join(" ")]);
  print(paragraphs([facts, [table(["parameter", "values"], rows, [0, 1])], conditions.map((each) => `  ${each}`)]));
}

function listOf(kernels: readonly SuiteKernel[]): string {
  const rows = kernels.map(({ name, summary, devices, errorLimits }) => [
    name,
    summary,
    [...(errorLimits ? ["precision"] : []), ...devices.filter((each) => each === "c" || each === "webgpu")].join(", "),
  ]);
  return `${table(["name", "computes", "also"], rows, [0, 1, 2])}

Each runs on opencl, cuda and the emulator. To try one: kernelsmith tune gemm --size small`;
}
