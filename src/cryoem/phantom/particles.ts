import { relative } from "node:path";
import { requireKnownKeys } from "../../errors/known-keys.js";
import { pathOf } from "../../files/read.js";
import type { Mrc } from "../../formats/mrc/read.js";
import { writeMrcStack } from "../../formats/mrc/write.js";
import { writeStar } from "../../formats/star/write.js";
import { InputError, type Random, seededRandom } from "../../index.js";
import { type Angles, matrixOf, RADIANS } from "../geometry/rotation.js";
import { symmetryOf } from "../geometry/symmetry.js";
import { JOB_KEYS, type JobOptions, requireBetween, withPipeline } from "../job.js";
import { type Ctf, PLAIN_OPTICS } from "../particles/optics.js";
import { ANGLES, IMAGE_NAME } from "../particles/table.js";
import { ctfOf } from "../particles/transfer.js";
import { fourierTransform, inverseTransform } from "../pipeline/fourier.js";
import { cOperation } from "../pipeline/kernels.js";
import type { Operation } from "../pipeline/operation.js";
import { lengthOf, Payload } from "../pipeline/payload.js";
import { mapOf, moleculeOf, project } from "./molecule.js";

export interface ParticlePhantomOptions extends JobOptions {
  /** Default 1,000. */
  readonly count?: number | undefined;
  /** In pixels of 2 Å. Default 64. */
  readonly box?: number | undefined;
  /** The variance of the signal over the whole box, over that of the noise. Default 0.5. `Infinity` gives no noise. */
  readonly snr?: number | undefined;
  /** Default true. */
  readonly ctf?: boolean | undefined;
  readonly symmetry?: string | undefined;
  readonly seed?: number | undefined;
}

interface Shot {
  readonly angles: Angles;
  readonly origin: readonly number[];
  readonly ctf: Ctf;
}

const PIXEL_SIZE = 2;
const MICROSCOPE = {
  voltage: 300,
  sphericalAberration: 2.7,
  amplitudeContrast: 0.1,
  phaseShift: 0,
  bFactor: 0,
  scale: 1,
};
/** As a share of the box, along each axis. */
const MAX_SHIFT = 0.06;
const BATCH_PIXELS = 2 ** 20;

const disturbance: Operation<"images"> = cOperation({
  name: "disturb",
  file: new URL("disturb.c", import.meta.url),
  takes: { images: ["update", "images"] },
  sizes: ({ images }) => ({ length: lengthOf(images) }),
  scalars: { batch: "int", seed: "int", deviation: "float" },
});

/**
 * Writes a STAR file with the true poses of some particles, and beside it their stack. Gives the true map.
 *
 * @example
 * const map = await writeParticlePhantom("particles.star", { count: 500, snr: 0.1 });
 */
export async function writeParticlePhantom(file: string | URL, options: ParticlePhantomOptions = {}): Promise<Mrc> {
  requireKnownKeys("the phantom's options", options, ["count", "box", "snr", "ctf", "symmetry", "seed", ...JOB_KEYS]);
  const { count: total = 1000, box = 64, snr = 0.5, ctf = true, symmetry = "C1", seed = 0, onProgress, home } = options;
  requireBetween("the number of particles", total, 1, 1e6, "whole");
  requireBetween("the box", box, 16, 512, "whole");
  requireBetween("the signal-to-noise ratio", snr, 1e-6, Infinity);
  requireBetween("the seed", seed, 0, 2 ** 24 - 1, "whole");
  const star = pathOf(file);
  if (!star.endsWith(".star")) throw new InputError(`a STAR file's name ends in .star, and ${star} does not.`);
  const [random, stack] = [seededRandom(seed), relative(".", star.replace(/\.star$/, ".mrcs"))];
  const blobs = moleculeOf(box, symmetryOf(symmetry), random);
  const shots = Array.from({ length: total }, () => shotOf(box, random));

  const [count, shape] = [Math.ceil(BATCH_PIXELS / box ** 2), [box, box] as const];
  const [images, spectra] = [
    Payload.of({ kind: "images", count, shape }),
    Payload.of({ kind: "spectra", count, shape }),
  ];
  await withPipeline({ home }, (pipeline) => {
    async function* batches(): AsyncGenerator<Float32Array> {
      let deviation: number | undefined;
      for (let done = 0; done < total; done += count) {
        onProgress?.({ stage: "Making particles", done, total });
        const batch = shots.slice(done, done + count);
        const filled = (data: Float32Array): Float32Array => data.subarray(0, batch.length * box * box);
        pipeline.write(images, (data) => {
          data.fill(0);
          for (const [index, { angles, origin }] of batch.entries())
            project(blobs, matrixOf(angles), origin, data.subarray(index * box * box), box);
        });
        if (ctf) {
          pipeline.submit(fourierTransform, { src: images, dst: spectra });
          pipeline.write(spectra, (data) => modulate(data, batch, box));
          pipeline.submit(inverseTransform, { src: spectra, dst: images });
        }
        deviation ??= await pipeline.read(images, (data) => Math.sqrt(varianceOf(filled(data)) / snr));
        if (deviation > 0) pipeline.submit(disturbance, { images }, { batch: done / count, seed, deviation });
        yield await pipeline.read(images, filled);
      }
    }
    return writeMrcStack(stack, { shape, pixelSize: PIXEL_SIZE }, batches());
  });
  writeShots(star, stack, box, shots, ctf);
  return { data: mapOf(blobs, box), shape: [box, box, box], pixelSize: PIXEL_SIZE };
}

function shotOf(box: number, random: Random): Shot {
  // The STAR file then has the very numbers that were used.
  const short = (value: number): number => Number(value.toFixed(4));
  const between = (least: number, most: number): number => short(least + (most - least) * random.float());
  const defocusU = between(5000, 15_000);
  return {
    angles: [between(-180, 180), short(Math.acos(2 * random.float() - 1) / RADIANS), between(-180, 180)],
    origin: [0, 1].map(() => between(-MAX_SHIFT * box, MAX_SHIFT * box)),
    ctf: { ...MICROSCOPE, defocusU, defocusV: between(defocusU - 600, defocusU), defocusAngle: between(0, 180) },
  };
}

function modulate(spectra: Float32Array, batch: readonly Shot[], box: number): void {
  let at = 0;
  for (const { ctf } of batch) {
    const ctfAt = ctfOf({ box, pixelSize: PIXEL_SIZE, optics: PLAIN_OPTICS, ctf });
    for (let row = 0; row < box; row++) {
      for (let u = 0; u <= box >> 1; u++) {
        const factor = ctfAt(u, 2 * row > box ? row - box : row);
        spectra[at++]! *= factor;
        spectra[at++]! *= factor;
      }
    }
  }
}

function varianceOf(values: Float32Array): number {
  const mean = values.reduce((sum, value) => sum + value, 0) / values.length;
  return values.reduce((sum, value) => sum + (value - mean) ** 2, 0) / values.length;
}

function writeShots(star: string, stack: string, box: number, shots: readonly Shot[], hasCtf: boolean): void {
  const optics = {
    ...{ rlnOpticsGroup: 1, rlnOpticsGroupName: "phantom", rlnVoltage: MICROSCOPE.voltage },
    ...{ rlnSphericalAberration: MICROSCOPE.sphericalAberration, rlnAmplitudeContrast: MICROSCOPE.amplitudeContrast },
    ...{ rlnImagePixelSize: PIXEL_SIZE, rlnImageSize: box, rlnImageDimensionality: 2 },
  };
  const columns = [IMAGE_NAME, "rlnOpticsGroup", "rlnRandomSubset", ...ANGLES, "rlnOriginXAngst", "rlnOriginYAngst"];
  if (hasCtf) columns.push("rlnDefocusU", "rlnDefocusV", "rlnDefocusAngle");
  const rows = shots.map(({ angles, origin, ctf }, index) => [
    ...[`${String(index + 1).padStart(6, "0")}@${stack}`, 1, 1 + (index % 2)],
    ...[...angles, ...origin.map((shift) => shift * PIXEL_SIZE)],
    ...(hasCtf ? [ctf.defocusU, ctf.defocusV, ctf.defocusAngle] : []),
  ]);
  writeStar(star, [
    { name: "optics", columns: Object.keys(optics), rows: [Object.values(optics)] },
    { name: "particles", columns, rows },
  ]);
}
