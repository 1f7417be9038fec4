import { statSync } from "node:fs";
import type { Command } from "commander";
import { InputError } from "../errors/input-error.js";
import { isFile, MEBIBYTE } from "../files/read.js";
import { isSameFile, requireWritable } from "../files/write.js";
import type { ExportFormat } from "../formats/export/write.js";
import { RESULTS_HELP } from "./result-files.js";
import { counted, tell } from "./terminal.js";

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
  requireWritable(out);
  if (files.some((file) => isSameFile(file, out))) {
    throw new InputError(`${out} is one of the files being read. Give another name.`);
  }
  if (await holdsResults(out)) {
    throw new InputError(`${out} holds results, which would be lost. The last argument is the file to write.`);
  }
  const { readRecordings } = await import("../formats/results/read.js");
  const { exportChoices } = await import("../formats/export/write.js");
  const recordings = files.flatMap(readRecordings);
  for (const warning of new Set(recordings.flatMap(({ warnings }) => warnings))) tell(`Warning: ${warning}`);
  const { format, table, warnings } = exportChoices(out, recordings, { format: to, name });
  for (const warning of warnings) tell(`Warning: ${warning}`);
  const devices = new Set(table.choices.map(({ device }) => device)).size;
  tell(`Wrote ${counted(table.choices.length, "choice")} for ${counted(devices, "device")} to ${out} as ${format}.`);
}

async function holdsResults(file: string): Promise<boolean> {
  if (!isFile(file)) return false;
  const { MAX_MEBIBYTES, readResults } = await import("../formats/results/read.js");
  // No export is too large to read, but results can be.
  if (statSync(file).size > MAX_MEBIBYTES * MEBIBYTE) return true;
  try {
    readResults(file);
    return true;
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}
