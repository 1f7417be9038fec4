import { requireKnownKeys } from "../../errors/known-keys.js";
import { pathOf } from "../../files/read.js";
import type { Mrc } from "../../formats/mrc/read.js";
import { InputError } from "../../index.js";
import { splitByGrid, symmetryOf } from "../geometry/symmetry.js";
import { JOB_KEYS, type JobOptions, requireBetween, withPipeline } from "../job.js";
import { batchesOf } from "../particles/batches.js";
import { PARTICLE_KEYS, type ParticleOptions, type Particles, particlesIn } from "../particles/particles.js";
import { ANGLES, ParticleTable } from "../particles/table.js";
import { aberrationKeyOf } from "../particles/transfer.js";
import type { Activity } from "../pipeline/lane.js";
import { lengthOf } from "../pipeline/payload.js";
import { Finisher } from "./finish.js";
import { type Grid, gridOf, MAX_TAPS, sumsOf, tapsOf } from "./grid.js";
import { batchLengthOf } from "./inserter.js";
import { INSERTION_KEYS, type InsertionOptions, InsertionPolicy } from "./policy.js";
import { sumsFromWorkers } from "./spreading.js";
import { type Chosen, type Layout, sumsOfBatches } from "./sums.js";

export interface ReconstructOptions extends ParticleOptions, InsertionOptions, JobOptions {
  /** RELION's name of a point group. Default "C1". */
  readonly symmetry?: string | undefined;
  /** How much larger the Fourier volume is than the map, from 1 to 3. Default 2, or the most that fits. */
  readonly padding?: number | undefined;
  /** Also make a map of each half of the particles. */
  readonly halfMaps?: boolean | undefined;
  /** Use only the particles with this rlnClassNumber. */
  readonly classNumber?: number | undefined;
  /** The URL of a Redis server. Its workers then insert the particles, each on those of `devices` that it has. */
  readonly redis?: string | undefined;
  /** Stops the insertion, with an error. */
  readonly signal?: AbortSignal | undefined;
}

export interface Reconstruction {
  readonly map: Mrc;
  readonly halfMaps: readonly [Mrc, Mrc] | undefined;
  /** How many went into the map. */
  readonly particles: number;
  readonly ctfCorrected: boolean;
  readonly padding: number;
  readonly activities: readonly Activity[];
}

const KEYS = [
  "symmetry",
  "padding",
  "halfMaps",
  "classNumber",
  "redis",
  "signal",
  ...INSERTION_KEYS,
  ...PARTICLE_KEYS,
  ...JOB_KEYS,
];

/**
 * Makes a map from particles whose angles are known, by direct Fourier inversion.
 *
 * @example
 * const { map } = await reconstruct("particles.star", { symmetry: "D2" });
 * writeMrc("map.mrc", map);
 */
export async function reconstruct(star: string | URL, options: ReconstructOptions = {}): Promise<Reconstruction> {
  requireKnownKeys("the reconstruction's options", options, KEYS);
  const { symmetry = "C1", halfMaps = false, home, onNote, onProgress } = options;
  requireBetween("the padding", options.padding, 1, 3);
  const { onGrid, copies } = splitByGrid(symmetryOf(symmetry));
  const table = new ParticleTable(pathOf(star));
  table.require(ANGLES, " `kernelsmith em align-particles` finds angles.");
  const particles = particlesIn(table, options);
  const first: Chosen | undefined = chosenAmong(particles, options).next().value;
  if (!first) throw new InputError(`${table.path} has no particle whose rlnClassNumber is ${options.classNumber}.`);
  const grid = gridOf(first.box, first.pixelSize, options.padding);
  const counts = countsOf(chosenAmong(particles, options), grid);
  if (halfMaps && counts.includes(0))
    throw new InputError(`${table.path} has no particle in half ${counts.indexOf(0) + 1}.`);
  const total = counts[0] + counts[1];

  const padding = (2 * grid.radius) / grid.box;
  for (const note of particles.notes) onNote?.(note);
  if (padding < 2 && !options.padding) onNote?.(`The padding is ${padding.toFixed(2)}, which is the most that fits.`);
  const keyOf = (each: Chosen): string => `${each.half} ${tapsOf(each, grid)} ${aberrationKeyOf(each)}`;
  const batches = (): Iterable<Chosen[]> =>
    batchesOf(chosenAmong(particles, options), keyOf, (each) => batchLengthOf(each, copies));
  const layout: Layout = { grid, copies, halves: halfMaps ? 2 : 1 };
  const report = (done: number): void => {
    options.signal?.throwIfAborted();
    onProgress?.({ stage: "Inserting particles", done, total });
  };
  const policy = new InsertionPolicy(options, 4 * lengthOf(sumsOf(grid)), total);
  const { redis } = options;

  return withPipeline({ devices: redis === undefined ? policy.opened : ["c"], home }, async (pipeline) => {
    const sums = await (redis === undefined
      ? sumsOfBatches(pipeline, batches(), layout, policy, report)
      : sumsFromWorkers(redis, batches, layout, total, options, report));
    const maps = await new Finisher(pipeline, grid, onGrid, sums.scale).mapsOf(sums.halves[0]!, sums.halves[1]);
    if (!maps.map.data.every(Number.isFinite))
      throw new InputError(
        `the sums have overflowed. ${table.path} must have extreme aberrations, or images of very unlike scales.`,
      );
    const activities = [...sums.elsewhere, ...pipeline.activities];
    return { ...maps, particles: total, ctfCorrected: particles.hasCtf, padding, activities };
  });
}

/** Without rlnRandomSubset, particles take turns. */
function* chosenAmong({ table, parse }: Particles, { classNumber, halfMaps }: ReconstructOptions): Generator<Chosen> {
  if (classNumber !== undefined) table.require(["rlnClassNumber"]);
  let count = 0;
  const parsed = table.map((row, place) => {
    if (classNumber !== undefined && row.number("rlnClassNumber", 0) !== classNumber) return undefined;
    const half = halfMaps ? row.number("rlnRandomSubset", 1 + (count++ % 2)) : 1;
    if (half !== 1 && half !== 2) throw new InputError(`rlnRandomSubset is ${half}, and must be 1 or 2.`);
    return { ...parse(row, place), half: half - 1 };
  });
  for (const particle of parsed) if (particle) yield particle;
}

/** Of each half. It meets every fault in the input before the work starts. */
function countsOf(particles: Iterable<Chosen>, grid: Grid): [number, number] {
  const counts: [number, number] = [0, 0];
  for (const particle of particles) {
    if (tapsOf(particle, grid) > MAX_TAPS)
      throw new InputError(`${particle.place}: its box is over twice as wide, in ångströms, as the padded map's.`);
    counts[particle.half]!++;
  }
  return counts;
}
