import { availableParallelism } from "node:os";
import { LINE } from "../cache-line.js";
import { cyclesOfStages } from "./cost.js";
import { recipeOf, spareOf } from "./radices.js";
import { isSweep, laneLengthOf, type Settings, type Stage, type Sweep } from "./steps.js";
import type { Transform } from "./transform.js";

/** The threads of a program, and the scratch memory that they need. */
export interface Team {
  readonly threads: number;
  /** For each stage, whether threads take whole items. */
  readonly spread: readonly boolean[];
  readonly sharedBytes: number;
  readonly vectorBytes: number;
  readonly ownBytes: number;
  readonly scratchBytes: number;
}

export const BLOCK_BYTES: readonly number[] = [2 ** 14, 2 ** 16, 2 ** 18, 2 ** 20];

/** Less work than this is done before another thread has joined in. */
const CYCLES_PER_THREAD = 30_000;
/** Of a vector of complex numbers, on the widest processor. */
const NUMBER_BYTES = 128;
/** As in sweeps.h. */
const MOST_GROUPS = 16;

const CORES = availableParallelism();

export function teamOf(stages: readonly Stage[], transform: Transform, settings: Settings): Team {
  const threads = Math.max(1, Math.min(CORES, Math.floor(cyclesOfStages(stages, settings) / CYCLES_PER_THREAD)));
  const spread = stages.map(({ items }) => items % threads === 0 || items >= 4 * threads);
  const steps = stages.flatMap((stage) => stage.steps);
  const inLines = (reals: number): number => LINE * Math.ceil((reals * transform.scalarBytes) / LINE);
  const sharedBytes = steps.some(({ to }) => to.array === "shared") ? inLines(transform.srcLength) : 0;
  const vectorBytes = NUMBER_BYTES * Math.max(...steps.filter(isSweep).map((sweep) => numbersOf(sweep, settings)));
  const ownBytes = inLines(Math.max(...stages.map(({ ownLength }) => ownLength)));
  const owners = stages.some(({ ownLength }, index) => ownLength > 0 && spread[index]) ? threads : 1;
  const scratchBytes = LINE + sharedBytes + threads * vectorBytes + owners * ownBytes;
  return { threads, spread, sharedBytes, vectorBytes, ownBytes, scratchBytes };
}

function numbersOf(sweep: Sweep, { largestRadix }: Settings): number {
  const length = laneLengthOf(sweep);
  const fitting = Math.ceil(BLOCK_BYTES.at(-1)! / (length * NUMBER_BYTES));
  const groups = sweep.kind === "columns" || sweep.kind === "turn" ? Math.min(MOST_GROUPS, fitting, sweep.count) : 1;
  return groups * (length + 2) + 2 * MOST_GROUPS + spareOf(recipeOf(length, largestRadix));
}
