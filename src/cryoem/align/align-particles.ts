import { requireKnownKeys } from "../../errors/known-keys.js";
import { pathOf } from "../../files/read.js";
import { requireWritable } from "../../files/write.js";
import type { Mrc } from "../../formats/mrc/read.js";
import { InputError } from "../../index.js";
import { fastFftSize } from "../../ops.js";
import { cubeOf } from "../cube.js";
import { symmetryOf } from "../geometry/symmetry.js";
import { JOB_KEYS, type JobOptions, requireBetween, withPipeline } from "../job.js";
import { batchesOf } from "../particles/batches.js";
import {
  PARTICLE_KEYS,
  type Particle,
  type ParticleOptions,
  type Particles,
  particlesIn,
} from "../particles/particles.js";
import { ANGLES, IMAGE_NAME, ParticleTable } from "../particles/table.js";
import { aberrationKeyOf } from "../particles/transfer.js";
import { Aligner, BATCH, MAX_SHIFT, type Pose, type Search } from "./aligner.js";
import { correlationClassifier, membersOf, type RegionClassifier } from "./regions.js";
import { viewsEvery } from "./views.js";

export interface AlignParticlesOptions extends ParticleOptions, JobOptions {
  /** A map, or its MRC file. */
  readonly reference: string | URL | Mrc;
  /** In ångströms, instead of the map's own. */
  readonly referencePixelSize?: number | undefined;
  /** Where to write the particles with their poses, as STAR. */
  readonly out?: string | URL | undefined;
  /** Degrees between the reference's projections, from 1.5 to 60. Default 7.5. */
  readonly step?: number | undefined;
  readonly symmetry?: string | undefined;
  /** In ångströms. Default: as fine as the step can tell apart. */
  readonly resolution?: number | undefined;
  /** Of the circle in which images are compared, in ångströms. Default: the box. */
  readonly diameter?: number | undefined;
  /** Along each axis, in ångströms. Default: 15% of the box. */
  readonly maxShift?: number | undefined;
  /** Search only so many of each particle's likeliest regions. */
  readonly regions?: number | undefined;
  /** Degrees between the regions' centres. Default 20. */
  readonly regionStep?: number | undefined;
  /** Default: `correlationClassifier`. */
  readonly classifier?: RegionClassifier | undefined;
}

export interface ParticleAlignment {
  /** In the order of the file. */
  readonly poses: readonly Pose[];
  /** How many projections there are, and with how many a particle was compared on average. */
  readonly views: number;
  readonly comparisons: number;
}

const KEYS = [
  "reference",
  "referencePixelSize",
  "out",
  "step",
  "symmetry",
  "resolution",
  "diameter",
  "maxShift",
  "regions",
  "regionStep",
  "classifier",
];
const [MIN_SIDE, USUAL_SIDES] = [8, [48, 128]] as const;
/** Noise alone correlates better than this with some projection. */
const FAINT = 0.05;
/** Of all projections, each of which is held in four forms. */
const MAX_PIXELS = 2 ** 28;

/**
 * Finds each particle's best projection of a reference, and its pose in the plane.
 *
 * @example
 * await alignParticles("particles.star", { reference: "map.mrc", step: 5, regions: 3, out: "aligned.star" });
 */
export async function alignParticles(star: string | URL, options: AlignParticlesOptions): Promise<ParticleAlignment> {
  requireKnownKeys("the alignment's options", options, [...KEYS, ...PARTICLE_KEYS, ...JOB_KEYS]);
  const { out, home, onNote, onProgress } = options;
  if (out !== undefined) requireWritable(pathOf(out));
  const particles = particlesIn(new ParticleTable(pathOf(star)), options);
  const search = searchOf(options, particles.first);
  for (const { box, pixelSize } of particles) {
    if (search.views.length * search.sideFor(box, pixelSize) ** 2 > MAX_PIXELS)
      throw new InputError("the projections would take over 4 GiB. Choose a larger step or a coarser resolution.");
  }
  for (const note of particles.notes) onNote?.(note);

  const [poses, aligners] = [new Array<Pose>(particles.count), new Map<string, Aligner>()];
  await withPipeline({ home }, async (pipeline) => {
    // A RELION 3.0 file may give each micrograph a slightly different pixel.
    const sizeOf = ({ box, pixelSize }: Particle): string => `${box} ${pixelSize.toPrecision(3)}`;
    let [count, done] = [0, 0];
    const numbered = particles.table.map((row, place) => ({ ...particles.parse(row, place), number: count++ }));
    for (const batch of batchesOf(
      numbered,
      (each) => `${sizeOf(each)} ${aberrationKeyOf(each)}`,
      () => BATCH,
    )) {
      onProgress?.({ stage: "Aligning particles", done, total: particles.count });
      const key = sizeOf(batch[0]!);
      if (!aligners.has(key)) aligners.set(key, new Aligner(pipeline, search, batch[0]!));
      for (const [index, pose] of (await aligners.get(key)!.align(batch)).entries()) poses[batch[index]!.number] = pose;
      done += batch.length;
    }
  });
  if (poses.filter(({ correlation }) => correlation < FAINT).length > poses.length / 2)
    onNote?.("Most particles are nothing like the reference. Are they dark on light, or is a pixel size wrong?");
  if (out !== undefined) writePoses(pathOf(out), particles, poses);
  const comparisons = [...aligners.values()].reduce((sum, each) => sum + each.comparisons, 0) / particles.count;
  return { poses, views: search.views.length, comparisons };
}

function searchOf(options: AlignParticlesOptions, first: Particle): Search {
  const { step = 7.5, regionStep = 20, symmetry = "C1", resolution, diameter, maxShift, classifier } = options;
  const { regions: keep = classifier && 3 } = options;
  requireBetween("the step", step, 1.5, 60);
  requireBetween("the step of the regions", regionStep, 5, 60);
  requireBetween("the number of regions", keep, 1, 1000, "whole");
  requireBetween("the resolution", resolution, 0.1, 10_000);
  const width = first.box * first.pixelSize;
  requireBetween("the diameter in Å", diameter, Math.ceil(width / 8), 1e5);
  requireBetween("the largest shift in Å", maxShift, 0, Math.floor(MAX_SHIFT * width));
  if (keep && regionStep < step)
    throw new InputError(`regions ${regionStep} degrees apart would be smaller than the step of ${step}.`);
  const group = symmetryOf(symmetry);
  const [views, centres] = [viewsEvery(step, group), viewsEvery(regionStep, group)];
  const sideFor = (box: number, pixelSize: number): number => {
    const wanted = resolution
      ? (2 * box * pixelSize) / resolution
      : Math.max(USUAL_SIDES[0], Math.min(USUAL_SIDES[1], 300 / step));
    return Math.min(box & ~1, fastFftSize(Math.max(MIN_SIDE, Math.ceil(Math.min(box, wanted))), { change: "pad" }));
  };
  const regions = keep && {
    centres,
    keep,
    members: membersOf(centres, views, group, step),
    classifier: classifier ?? correlationClassifier,
  };
  return { reference: referenceOf(options, first), views, sideFor, diameter, maxShift, regions: regions || undefined };
}

function referenceOf(options: AlignParticlesOptions, first: Particle): Search["reference"] {
  const map = cubeOf(options.reference, "the reference");
  if (map.data.every((value) => value === map.data[0])) throw new InputError("the reference is blank.");
  requireBetween("the reference's pixel size", options.referencePixelSize, 0.01, 1000);
  const [box] = map.shape;
  // Many programs write 1 in a header for a size that they do not know.
  const isStated = (options.pixelSize ?? first.optics.pixelSize) !== undefined;
  const isUnknown = box === first.box && (map.pixelSize === 1 || (first.pixelSize === 1 && !isStated));
  const pixelSize = options.referencePixelSize ?? (isUnknown ? undefined : map.pixelSize) ?? first.pixelSize;
  if (!options.referencePixelSize && Math.abs(pixelSize / (map.pixelSize ?? 0) - 1) > 0.01) {
    const header = map.pixelSize ? `, although its header says ${map.pixelSize} Å` : "";
    options.onNote?.(
      `The reference is taken to have the particles' ${pixelSize} Å${header}. --reference-pixel-size changes that.`,
    );
  }
  const widths = (box * pixelSize) / (first.box * first.pixelSize);
  if (widths < 1 / 3 || widths > 3)
    throw new InputError(
      `the reference is ${box * pixelSize} Å wide and a particle ${first.box * first.pixelSize} Å. Is a pixel size wrong?`,
    );
  return { ...map, pixelSize };
}

function writePoses(path: string, particles: Particles, poses: readonly Pose[]): void {
  const { table, originLabels, parse } = particles;
  let count = 0;
  table.writeTo(path, [IMAGE_NAME, ...ANGLES, ...originLabels, "rlnParticleFigureOfMerit"], (row, place) => {
    const [{ image, originUnit }, { angles, origin, correlation }] = [parse(row, place), poses[count++]!];
    return [
      image.name,
      ...[...angles, ...origin.map((shift) => shift * originUnit), correlation].map((value) =>
        Number(value.toFixed(5)),
      ),
    ];
  });
}
