import type { Command } from "commander";
import { InputError } from "../errors/input-error.js";
import { isSameFile, requireWritable } from "../files/write.js";
import { counted } from "../problem/figures.js";
import { RESULT_FORMATS, type ResultFormat } from "../problem/recording.js";
import { RESULTS_HELP, readTelling } from "./result-files.js";
import { tell } from "./terminal.js";

export function addConvert(program: Command): void {
  program
    .command("convert")
    .description("write a results file in another format")
    .argument("<results>", RESULTS_HELP)
    .argument("<out>", "the file to write; a name that ends in .gz is gzipped")
    .option("--to <format>", `${RESULT_FORMATS.join(", ")} (default: by the name, .xml and .csv are KTT's, else t4)`)
    .action(async (file: string, out: string, { to }: { to?: ResultFormat }) => {
      requireWritable(out);
      if (isSameFile(file, out)) {
        throw new InputError(
          `${out} is the file being read, and not every format keeps everything. Give another name.`,
        );
      }
      const recording = await readTelling(file);
      const format = (await import("../formats/results/write.js")).writeResults(out, recording, to);
      tell(`Wrote ${counted(recording.results.length, "result")} to ${out} as ${format}.`);
      if (recording.goal && (format === "ktt-csv" || format === "kernel-tuner"))
        tell("That format has no place for objectives and limits, so its best is the fastest, whatever its error.");
    });
}
