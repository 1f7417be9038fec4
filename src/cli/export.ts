import type { Command } from "commander";
import { InputError } from "../errors/input-error.js";
import type { ExportFormat } from "../formats/export/write.js";
import { counted } from "../problem/figures.js";
import { RESULTS_HELP, readEachSize, requireExpendable } from "./result-files.js";
import { tell } from "./terminal.js";

interface Flags {
  readonly to?: ExportFormat;
  readonly name?: string;
}

export function addExport(program: Command): void {
  program
    .command("export")
    .description("write the best configuration for each device and size, with a lookup")
    .usage("[options] <results...> <out>")
    .argument("<files...>", `results (${RESULTS_HELP}), and last the file to write`)
    .option("--to <format>", "c, ts, js or json (default: by the ending: .h, .hpp, .cuh, .ts, .js, .mjs, .json)")
    .option("--name <name>", "what a header's identifiers begin with (default: the file's name)")
    .action(run);
}

async function run(words: readonly string[], { to, name }: Flags): Promise<void> {
  const [files, out] = [words.slice(0, -1), words.at(-1)!];
  if (files.length === 0) throw new InputError("give the results, and then the file to write, such as best.h.");
  await requireExpendable(out, files, "The last argument is the file to write.");
  const { exportChoices } = await import("../formats/export/write.js");
  const recordings = await readEachSize(files);
  const { format, table, warnings } = exportChoices(out, recordings, { format: to, name });
  for (const warning of warnings) tell(`Warning: ${warning}`);
  const devices = new Set(table.choices.map(({ device }) => device)).size;
  tell(`Wrote ${counted(table.choices.length, "choice")} for ${counted(devices, "device")} to ${out} as ${format}.`);
}
