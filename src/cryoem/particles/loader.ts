import { InputError } from "../../index.js";
import { fourierTransform } from "../pipeline/fourier.js";
import { Payload } from "../pipeline/payload.js";
import type { Pipeline } from "../pipeline/pipeline.js";
import type { Particle } from "./particles.js";
import { readImages } from "./stacks.js";
import { aberrationKeyOf, fillAberrations, TRANSFER_FIELDS, transferOf } from "./transfer.js";

/** Brings batches of particles with one box from their files into spectra, beside what transfer.h needs. */
export class Loader {
  readonly spectra: Payload;
  readonly transfers: Payload;
  readonly aberrations: Payload;
  private readonly images: Payload;
  private aberrationKey: string | undefined;

  constructor(
    private readonly pipeline: Pipeline,
    box: number,
    count: number,
  ) {
    const shape = [box, box];
    this.images = Payload.of({ kind: "images", count, shape });
    this.spectra = Payload.of({ kind: "spectra", count, shape });
    this.aberrations = Payload.of({ kind: "spectra", count: 1, shape });
    this.transfers = Payload.of({ kind: "records", count, shape: [TRANSFER_FIELDS] });
  }

  /** The particles must have one `aberrationKeyOf`. */
  async load(batch: readonly Particle[]): Promise<void> {
    const { pipeline, images, spectra } = this;
    const key = aberrationKeyOf(batch[0]!);
    if (key !== this.aberrationKey) pipeline.write(this.aberrations, (data) => fillAberrations(batch[0]!, data));
    this.aberrationKey = key;
    pipeline.write(images, (data) =>
      readImages(
        batch.map(({ image }) => image),
        data,
      ),
    );
    pipeline.submit(fourierTransform, { src: images, dst: spectra });
    await pipeline.read(spectra, (data) => {
      // The first value of a spectrum is the sum of all pixels.
      const bad = batch.find((_, index) => !Number.isFinite(data[(index * data.length) / spectra.logical.count]));
      if (!bad) return;
      const { stack, index } = bad.image;
      throw new InputError(
        `${bad.place}: image ${index + 1} of ${stack.path} has a pixel that is not a finite number.`,
      );
    });
  }

  /** What would make the largest value of the loaded spectra 1. */
  gain(): Promise<number> {
    return this.pipeline.read(this.spectra, (data) => {
      let largest = 0;
      for (let index = 0; index < data.length; index++) largest = Math.max(largest, Math.abs(data[index]!));
      return 1 / (largest || 1);
    });
  }

  /** Says how far each image is to move, in pixels, and what multiplies it. */
  describe(batch: readonly Particle[], changeOf: (particle: Particle) => readonly [readonly number[], number]): void {
    this.pipeline.write(this.transfers, (data) => {
      for (const [index, each] of batch.entries())
        data.set(transferOf(each, ...changeOf(each)), index * TRANSFER_FIELDS);
    });
  }
}
