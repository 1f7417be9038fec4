import { type Command, InvalidArgumentError } from "commander";
import type { AlignMovieOptions } from "../../cryoem/movie/align-movie.js";
import { writeWhole } from "../../files/write.js";
import { writeMrc } from "../../formats/mrc/write.js";
import { decimal, wholeNumber } from "../flags.js";
import { printJson, tell } from "../terminal.js";
import { displayed } from "./job-display.js";
import { beside, requireOutputs, svgName } from "./outputs.js";

interface Flags extends AlignMovieOptions {
  readonly dark?: string;
  readonly gain?: string;
  readonly out: string;
  readonly shifts?: string;
  readonly plot?: string;
  readonly json?: boolean;
}

export function addAlignMovie(em: Command): void {
  em.command("align-movie")
    .description("correct a movie's drift and doming, and sum its frames")
    .argument("<movie>", "an MRC stack of frames")
    .requiredOption("--out <file>", "the micrograph to write, as MRC")
    .option("--dark <file>", "an MRC image to take off each frame")
    .option("--gain <file>", "an MRC image to multiply each frame by")
    .option("--no-repair", "leave hot and dead pixels as they are")
    .option("--pixel-size <Å>", "instead of what the movie says", decimal)
    .option("--resolution <Å>", "of the low-pass filter for aligning (default: 30)", decimal)
    .option("--max-shift <pixels>", "between two frames (default: 40)", decimal)
    .option(
      "--patches <counts>",
      "such as 9x9, or 1 to align only whole frames (default: by the frame's size)",
      countsIn,
    )
    .option("--patch-size <Å>", "(default: 500, or a quarter of the frame)", decimal)
    .option("--group <frames>", "that are summed for the patches (default: 3)", wholeNumber)
    .option("--shifts <file>", "where to write the motion, as JSON (default: NAME_shifts.json)")
    .option("--plot <file>", "where to draw it, as SVG (default: NAME_shifts.svg)", svgName)
    .option("--json", "print one JSON document")
    .action(run);
}

async function run(movie: string, flags: Flags): Promise<void> {
  const { alignMovie } = await import("../../cryoem/movie/align-movie.js");
  const { plotMotion } = await import("../../cryoem/movie/plot-motion.js");
  const { out, shifts = beside(out, "_shifts.json"), plot = beside(out, "_shifts.svg"), json, ...options } = flags;
  const files = [out, shifts, plot];
  requireOutputs(files, [movie, options.dark, options.gain]);
  const { micrograph, motion, patches } = await displayed((job) => alignMovie(movie, { ...job, ...options }));
  writeMrc(out, micrograph);
  writeWhole(shifts, `${JSON.stringify(motion)}\n`);
  writeWhole(plot, plotMotion(motion));
  if (json) return printJson({ files, patches, ...motion });
  const drift = Math.max(...motion.shifts.map((shift) => Math.hypot(...shift))).toFixed(1);
  tell(
    `Aligned ${motion.shifts.length} frames${patches ? ` and ${patches.join(" x ")} patches` : ""}. Frames lay up to ${drift} pixels from the middle one.`,
  );
  tell(`Wrote ${files.join(", ")}.`);
}

function countsIn(text: string): [number, number] {
  const [, across, down = across] = /^(\d+)(?:\s*[x,]\s*(\d+))?$/i.exec(text) ?? [];
  if (!across) throw new InvalidArgumentError("It must be one or two whole numbers, such as 9x7.");
  return [Number(across), Number(down)];
}
