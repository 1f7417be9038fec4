import { type Matrix, matrixOf, product } from "../geometry/rotation.js";
import { Loader } from "../particles/loader.js";
import type { Particle } from "../particles/particles.js";
import { Payload } from "../pipeline/payload.js";
import type { Pipeline } from "../pipeline/pipeline.js";
import { type Grid, PLANE_FIELDS, planeOf, samplesOf, tapsOf } from "./grid.js";
import { type Insertion, weighing } from "./operations.js";
import { TABLE_LENGTH, windowTable } from "./window.js";

/** What a batch keeps until it has been inserted. */
interface Slot {
  readonly samples: Payload;
  readonly planes: Payload;
}

interface Line {
  readonly loader: Loader;
  readonly slots: Slot[];
}

const MAX_PIXELS = 2 ** 22;
/** More would be a little quicker, but make each step of tuning dearer. */
const MAX_PLANES = 128;
const MIN_IMAGES = 4;

export function batchLengthOf({ box }: Particle, copies: readonly Matrix[]): number {
  return Math.max(MIN_IMAGES, Math.floor(Math.min(MAX_PIXELS / box ** 2, MAX_PLANES / copies.length)));
}

/** Takes batches of particles from their files into a volume's sums. */
export class Inserter {
  /** What all values are multiplied by, so that the tuner's tolerance suits data of any scale. */
  scale: number | undefined;
  private readonly table: Payload = Payload.of({ kind: "records", count: 1, shape: [TABLE_LENGTH] }, windowTable());
  private readonly lines = new Map<string, Line>();

  /** Each particle is inserted once for each of `copies`. `depth` batches may be on their way. */
  constructor(
    private readonly pipeline: Pipeline,
    private readonly grid: Grid,
    private readonly copies: readonly Matrix[],
    private readonly depth: number,
  ) {}

  /** Resolves when the next batch may be given. All of a batch have the same box, aberrations and taps. */
  async add(batch: readonly Particle[], sums: Payload, insertion: Insertion): Promise<void> {
    const { pipeline, grid, copies } = this;
    const { loader, slots } = this.lineFor(batch[0]!);
    const { samples, planes } = slots[0]!;
    slots.push(slots.shift()!);
    await loader.load(batch);
    this.scale ??= await loader.gain();
    loader.describe(batch, ({ box, origin, pixelSize }) => [
      origin.map((shift) => shift - (box >> 1)),
      this.scale! * (pixelSize / grid.pixelSize) ** 2,
    ]);
    const { spectra, transfers, aberrations } = loader;
    pipeline.submit(weighing, { samples, spectra, transfers, aberrations }, { count: batch.length });
    await pipeline.write(planes, (data) => {
      for (const [image, particle] of batch.entries()) {
        const matrix = matrixOf(particle.angles);
        for (const [index, copy] of copies.entries())
          data.set(
            planeOf(particle, grid, product(matrix, copy), image),
            (image * copies.length + index) * PLANE_FIELDS,
          );
      }
    });
    pipeline.submit(insertion, { sums, samples, planes, table: this.table }, { count: batch.length * copies.length });
  }

  private lineFor(particle: Particle): Line {
    const [{ box }, taps, count] = [particle, tapsOf(particle, this.grid), batchLengthOf(particle, this.copies)];
    const key = `${box} ${taps}`;
    if (!this.lines.has(key)) {
      const slots = Array.from({ length: this.depth }, () => ({
        samples: Payload.of(samplesOf(count, box, taps)),
        planes: Payload.of({ kind: "records", count: count * this.copies.length, shape: [PLANE_FIELDS] }),
      }));
      this.lines.set(key, { loader: new Loader(this.pipeline, box, count), slots });
    }
    return this.lines.get(key)!;
  }
}
