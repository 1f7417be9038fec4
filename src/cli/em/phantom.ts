import { existsSync, mkdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { type Command, Option } from "commander";
import type { JobOptions } from "../../cryoem/job.js";
import type { MoviePhantomOptions } from "../../cryoem/phantom/movie.js";
import type { ParticlePhantomOptions } from "../../cryoem/phantom/particles.js";
import { InputError } from "../../errors/input-error.js";
import { causeOf } from "../../files/read.js";
import { writeWhole } from "../../files/write.js";
import { writeMrc } from "../../formats/mrc/write.js";
import { shellQuoted } from "../../problem/shell.js";
import { decimal, wholeNumber } from "../flags.js";
import { printJson, tell } from "../terminal.js";
import { displayed } from "./job-display.js";
import { SYMMETRY_HELP } from "./particle-flags.js";

interface Flags extends MoviePhantomOptions, ParticlePhantomOptions {
  readonly only?: keyof typeof FILES;
  readonly sym?: string;
  readonly force?: boolean;
  readonly json?: boolean;
}

const FILES = { particles: ["particles.star", "particles.mrcs", "map.mrc"], movie: ["movie.mrcs", "movie_truth.json"] };
const MAKERS = { particles, movie };

export function addPhantom(em: Command): void {
  em.command("phantom")
    .description("make particles and a movie whose truth is known, to try the other commands on")
    .argument("[folder]", "where to put them", "phantom")
    .addOption(new Option("--only <kind>", "make just one of the two").choices(Object.keys(FILES)))
    .option("--count <particles>", "(default: 1000)", wholeNumber)
    .option("--box <pixels>", "of a particle (default: 64)", wholeNumber)
    .option("--snr <ratio>", "of the particles' signal and noise (default: 0.5)", decimal)
    .option("--sym <group>", SYMMETRY_HELP)
    .option("--no-ctf", "leave the CTF out of the particles")
    .option("--size <pixels>", "of a frame (default: 1024)", wholeNumber)
    .option("--frames <count>", "(default: 30)", wholeNumber)
    .option("--contrast <electrons>", "that the movie's lines take from a pixel's 1.25 (default: 0.2)", decimal)
    .option("--no-doming", "let the movie only drift")
    .option("--no-noise", "leave the noise out of both")
    .option("--seed <number>", "(default: 0)", wholeNumber)
    .option("--force", "replace files that are there")
    .option("--json", "print one JSON document")
    .action(run);
}

async function run(folder: string, flags: Flags): Promise<void> {
  const kinds = flags.only ? [flags.only] : (["particles", "movie"] as const);
  const files = kinds.flatMap((kind) => FILES[kind].map((name) => join(folder, name)));
  const taken = files.find((path) => existsSync(path));
  if (taken && !flags.force) throw new InputError(`${taken} is there already. Choose another folder, or add --force.`);
  try {
    mkdirSync(folder, { recursive: true });
  } catch (error) {
    throw new InputError(`cannot make the folder ${folder}: ${causeOf(error)}.`);
  }
  const commands: string[] = [];
  try {
    for (const kind of kinds) commands.push(...(await displayed((job) => MAKERS[kind](folder, flags, job))));
  } catch (error) {
    // Or the mended command would need --force.
    if (!taken) for (const path of files) rmSync(path, { force: true });
    throw error;
  }
  if (flags.json) return printJson({ files });
  tell(`Wrote ${files.join(", ")}. Now try:\n`);
  for (const command of commands) tell(`  kernelsmith em ${command}`);
}

/** Each gives the commands to try. */
async function particles(
  folder: string,
  { count, box, snr, ctf, sym, noise, seed }: Flags,
  job: JobOptions,
): Promise<string[]> {
  const { writeParticlePhantom } = await import("../../cryoem/phantom/particles.js");
  const options = { ...job, count, box, snr: noise ? snr : Infinity, ctf, symmetry: sym, seed };
  writeMrc(join(folder, "map.mrc"), await writeParticlePhantom(join(folder, "particles.star"), options));
  const [at, symmetric] = [
    (name: string): string => shellQuoted(join(folder, name)),
    sym ? ` --sym ${shellQuoted(sym)}` : "",
  ];
  return [
    `align-particles ${at("particles.star")} --reference ${at("map.mrc")} --regions 3${symmetric} --out ${at("aligned.star")}`,
    `consensus ${at("aligned.star")} ${at("particles.star")}${symmetric} --out ${at("agreed.star")}`,
    `reconstruct ${at("agreed.star")} --half-maps${symmetric} --out ${at("found.mrc")}`,
    `fsc ${at("found_half1.mrc")} ${at("found_half2.mrc")} --plot ${at("fsc.svg")}`,
  ];
}

async function movie(
  folder: string,
  { size, frames, noise, doming, contrast, seed }: Flags,
  job: JobOptions,
): Promise<string[]> {
  const { writeMoviePhantom } = await import("../../cryoem/phantom/movie.js");
  const path = join(folder, "movie.mrcs");
  const { shifts } = await writeMoviePhantom(path, { ...job, size, frames, noise, doming, contrast, seed });
  writeWhole(join(folder, "movie_truth.json"), `${JSON.stringify({ shifts })}\n`);
  return [`align-movie ${shellQuoted(path)} --out ${shellQuoted(join(folder, "micrograph.mrc"))}`];
}
