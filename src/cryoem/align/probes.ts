import { fastFftSize } from "../../ops.js";
import { Correlator } from "../correlation/correlator.js";
import { fourierTransform } from "../pipeline/fourier.js";
import { Payload } from "../pipeline/payload.js";
import type { Pipeline } from "../pipeline/pipeline.js";
import { POSE_FIELDS, resampling } from "./operations.js";

/** Where images are sampled, `count` at a time, and what comes of that: a grid to find a shift, or rings to find a turn. */
export class Probe {
  readonly samples: Payload;
  readonly spectra: Payload;
  readonly correlator: Correlator;
  private readonly points: Payload;

  /** An image's `places` make `parts` signals of this shape. */
  private constructor(
    private readonly pipeline: Pipeline,
    readonly places: readonly (readonly number[])[],
    readonly shape: readonly number[],
    count: number,
    private readonly parts: number,
  ) {
    const coordinates = Float32Array.from([0, 1].flatMap((axis) => places.map((place) => place[axis]!)));
    this.points = Payload.of({ kind: "records", count: 2, shape: [places.length] }, coordinates);
    this.samples = Payload.of({ kind: "images", count: count * parts, shape });
    this.spectra = Payload.of({ kind: "spectra", count: count * parts, shape });
    this.correlator = new Correlator(pipeline, shape, count, parts);
  }

  static grid(pipeline: Pipeline, box: number, count: number): Probe {
    const places = Array.from({ length: box * box }, (_, at) => [(at % box) - box / 2, Math.floor(at / box) - box / 2]);
    return new Probe(pipeline, places, [box, box], count, 1);
  }

  static rings(pipeline: Pipeline, radius: number, count: number): Probe {
    const [rings, angles] = [Math.floor(radius), fastFftSize(Math.max(16, Math.ceil(5 * radius)), { change: "pad" })];
    const places = Array.from({ length: rings * angles }, (_, at) =>
      [Math.cos, Math.sin].map((wave) => (Math.floor(at / angles) + 0.5) * wave((2 * Math.PI * at) / angles)),
    );
    return new Probe(pipeline, places, [angles], count, rings);
  }

  /** Always from the originals, so that interpolation blurs them only once. */
  sample(images: Payload, poses: Payload, out: Payload = this.samples): void {
    this.pipeline.submit(resampling, { out, images, poses, points: this.points });
  }

  /** Of all these images as they lie. With `byLength`, a ring counts for as much as its length. */
  spectraOf(images: Payload, byLength: boolean): Payload {
    const { pipeline, shape, parts } = this;
    const { count } = images.logical;
    const samples = Payload.of({ kind: "images", count: count * parts, shape });
    const [spectra, poses] = [
      Payload.of({ ...samples.logical, kind: "spectra" }),
      Payload.of({ kind: "records", count, shape: [POSE_FIELDS] }),
    ];
    for (let index = 0; index < count; index++) poses.data[index * POSE_FIELDS] = index;
    this.sample(images, poses, samples);
    pipeline.write(samples, (data) => {
      for (let at = 0; byLength && at < data.length; at++) data[at]! *= (Math.floor(at / shape[0]!) % parts) + 0.5;
    });
    pipeline.submit(fourierTransform, { src: samples, dst: spectra });
    return spectra;
  }
}
