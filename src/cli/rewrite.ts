import { dirname } from "node:path";
import { type Command, InvalidArgumentError, Option } from "commander";
import { InputError } from "../errors/input-error.js";
import { isSameFile, requireWritable, writeWhole } from "../files/write.js";
import { definitionsOf } from "../problem/definitions.js";
import { type RewriteOptions, type Rewriting, rewrite } from "../rewrite/rewrite.js";
import { repeated } from "./flags.js";
import { print, printable, printJson, style, tell } from "./terminal.js";

const EXAMPLES = `
A comment above the kernel says what to do:
  // kernelsmith: structure particles[n]          structs as SoA or ASTA; or flat, as cells[n][19]
  // kernelsmith: discrete x[n], y[n], z[n]       separate arrays as ASTA
  // kernelsmith: grid a[ny][nx], b[ny][nx]       split and swapped dimensions
  // kernelsmith: coalesce                        loops staged through shared memory
  // kernelsmith: sweep image, result, sigma      many tasks in one launch

To tune the choices, with buffers converted for you, give the kernel's problem "rewrite: true".`;

interface Flags extends Omit<RewriteOptions, "define"> {
  readonly out: string;
  readonly define?: readonly string[];
  readonly json?: boolean;
}

export function addRewrite(program: Command): void {
  program
    .command("rewrite")
    .description("make the memory layout of a CUDA or OpenCL kernel a tuning parameter")
    .argument("<kernel>", "a .cu or .cl file with annotations")
    .requiredOption("--out <file>", "where the rewritten kernel goes")
    .option("-D, --define <name[=value]>", "a macro whose value is fixed", repeated)
    .option("-U, --undefine <name>", "a macro that is never defined", repeated)
    .option("-I, --include <folder>", "a folder of headers", repeated)
    .addOption(new Option("--language <name>", "if the file's ending does not tell").choices(["opencl", "cuda"]))
    .option("--gpu <profile>", "that a grid's first layout is chosen for, as in inspect (default: a100)")
    .option("--group <sides>", "the threads of a group for that, as 32,8", sides)
    .option("--groups <sides>", "the groups of a launch for that, as 254,126", sides)
    .option("--json", "print one JSON document")
    .addHelpText("after", EXAMPLES)
    .action(async (kernel: string, { out, json, define = [], ...options }: Flags) => {
      if (isSameFile(kernel, out))
        throw new InputError(`${out} is the kernel itself, which is needed as the reference. Name another file.`);
      requireWritable(out);
      const macros = define
        .map((each) => /^([^=]*)(?:=(.*))?$/s.exec(each)!)
        .map(([, name, value]) => [name, value ?? 1]);
      const { source, ...choices } = await rewrite(kernel, {
        ...options,
        define: Object.fromEntries(macros),
        folder: dirname(out),
      });
      writeWhole(out, source);
      if (json) return printJson({ out, ...choices });
      for (const note of choices.notes) tell(note);
      print(summaryOf(out, choices));
    });
}

function sides(text: string): number[] {
  if (!/^[1-9]\d*(?:[,x][1-9]\d*){0,2}$/.test(text))
    throw new InvalidArgumentError("It is one to three whole numbers, as 32,8.");
  return text.split(/[,x]/).map(Number);
}

function summaryOf(out: string, { parameters, start, meanings }: Omit<Rewriting, "source">): string {
  const width = Math.max(...Object.keys(parameters).map(({ length }) => length)) + 2;
  const rows = Object.entries(parameters).map(
    ([name, values]) =>
      `  ${style.bold(name.padEnd(width))}${values.join(", ")}\n  ${" ".repeat(width)}${style.dim(printable(meanings[name]!))}`,
  );
  const first = definitionsOf(start);
  return [
    `Wrote ${printable(out)}. The first value of each parameter is the original.`,
    "",
    ...rows,
    "",
    `Try first: ${first.join(" ")}`,
  ].join("\n");
}
