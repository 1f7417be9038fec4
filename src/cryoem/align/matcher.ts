// Align Significant's search for a pose, as described in Střelák, "Acceleration of image processing algorithms for single
// particle analysis by electron microscopy".
import { fastFftSize } from "../../ops.js";
import { Correlator } from "../correlation/correlator.js";
import { fourierTransform } from "../pipeline/fourier.js";
import { Payload } from "../pipeline/payload.js";
import type { Pipeline } from "../pipeline/pipeline.js";
import { POSE_FIELDS, resampling, scoring } from "./operations.js";

/** The numbers of an image and a reference. */
export type Pair = readonly [number, number];

/** The image has, at a point turned by `turns` and then moved by `shift`, what the reference has at that point. */
export interface Match {
  readonly reference: number;
  readonly turns: number;
  readonly shift: readonly [number, number];
  readonly correlation: number;
}

/** Projections, in the forms that are compared. */
export interface References {
  readonly images: Payload;
  readonly spectra: Payload;
  readonly ringSpectra: Payload;
}

/** Where an image is sampled, and what comes of that: a grid to find a shift, or rings to find a turn. */
interface Probe {
  readonly points: Payload;
  readonly samples: Payload;
  readonly spectra: Payload;
  readonly correlator: Correlator;
}

/** Each estimate disturbs the other. */
const ROUNDS = 3;
const BATCH_PIXELS = 2 ** 19;
/** In pixels, over which the mask falls to 0. */
const EDGE = 2;

/** Finds in-plane poses. Lengths are in the pixels of images with this even `box`. */
export class Matcher {
  private readonly count: number;
  private readonly grid: Probe;
  private readonly rings: Probe;
  private readonly mask: Payload;
  private readonly poses: Payload;
  private readonly scores: Payload;

  constructor(
    private readonly pipeline: Pipeline,
    box: number,
    radius: number,
    private readonly maxShift: number,
  ) {
    const count = Math.ceil(BATCH_PIXELS / box ** 2);
    const [rings, angles] = [
      Math.max(1, Math.floor(radius)),
      fastFftSize(Math.max(16, Math.ceil(5 * radius)), { change: "pad" }),
    ];
    const onGrid = Array.from({ length: box * box }, (_, at) => [(at % box) - box / 2, Math.floor(at / box) - box / 2]);
    const onRings = Array.from({ length: rings * angles }, (_, at) =>
      [Math.cos, Math.sin].map((wave) => (Math.floor(at / angles) + 0.5) * wave((2 * Math.PI * at) / angles)),
    );
    this.count = count;
    this.grid = probeOf(pipeline, onGrid, [box, box], count, 1);
    this.rings = probeOf(pipeline, onRings, [angles], count, rings);
    const weights = onGrid.map((point) => Math.max(0, Math.min(1, (radius - Math.hypot(...point)) / EDGE)));
    this.mask = Payload.of({ kind: "images", count: 1, shape: [box, box] }, Float32Array.from(weights));
    this.poses = Payload.of({ kind: "records", count, shape: [POSE_FIELDS] });
    this.scores = Payload.of({ kind: "records", count, shape: [1] });
  }

  /** It takes the projections over. */
  async referencesOf(images: Payload): Promise<References> {
    const { pipeline, rings } = this;
    const { count } = images.logical;
    const [parts, [angles]] = [rings.samples.logical.count / this.count, rings.samples.logical.shape as [number]];
    const onRings = Payload.of({ kind: "images", count: count * parts, shape: [angles] });
    const [spectra, ringSpectra] = [images, onRings].map(({ logical }) =>
      Payload.of({ ...logical, kind: "spectra" }),
    ) as [Payload, Payload];
    const poses = Payload.of({ ...this.poses.logical, count });
    for (let index = 0; index < count; index++) poses.data[index * POSE_FIELDS] = index;
    pipeline.write(images, (data) => standardise(data, this.mask.data));
    pipeline.submit(fourierTransform, { src: images, dst: spectra });
    pipeline.submit(resampling, { out: onRings, images, poses, points: rings.points });
    // A ring counts for as much as its length.
    pipeline.write(onRings, (data) => {
      for (let at = 0; at < data.length; at++) data[at]! *= (Math.floor(at / angles) % parts) + 0.5;
    });
    await pipeline.submit(fourierTransform, { src: onRings, dst: ringSpectra });
    return { images, spectra, ringSpectra };
  }

  /** Gives `take` the better of two searches for each pair: one that starts with the shift, and one with the turn. */
  async match(
    images: Payload,
    references: References,
    pairs: Iterable<Pair>,
    take: (image: number, match: Match) => void,
  ): Promise<void> {
    let batch: Pair[] = [];
    const flush = async (): Promise<void> => {
      const [first, second] = [
        await this.search(images, references, batch, true),
        await this.search(images, references, batch, false),
      ];
      for (const [at, [image]] of batch.entries())
        take(image, first[at]!.correlation >= second[at]!.correlation ? first[at]! : second[at]!);
      batch = [];
    };
    for (const pair of pairs) if (batch.push(pair) === this.count) await flush();
    if (batch.length > 0) await flush();
  }

  private async search(
    images: Payload,
    references: References,
    batch: readonly Pair[],
    shiftsFirst: boolean,
  ): Promise<Match[]> {
    const { pipeline, grid, rings, poses, scores, mask, maxShift } = this;
    const { pairs } = grid.correlator;
    pipeline.write(poses, (data) => data.fill(0).set(batch.flatMap(([image]) => [image, 0, 0, 0])));
    for (const { correlator } of [grid, rings])
      pipeline.write(correlator.pairs, (data) =>
        data.fill(0).set(batch.flatMap(([, reference], at) => [at, reference])),
      );
    const [angles] = rings.samples.logical.shape as [number];
    for (let step = 0; step < 2 * ROUNDS; step++) {
      const shifts = (step % 2 === 0) === shiftsFirst;
      const { points, samples, spectra, correlator } = shifts ? grid : rings;
      // Always from the original, so that interpolation blurs it only once.
      pipeline.submit(resampling, { out: samples, images, poses, points });
      pipeline.submit(fourierTransform, { src: samples, dst: spectra });
      correlator.submit(spectra, shifts ? references.spectra : references.ringSpectra, shifts ? maxShift : angles);
      const peaks = await pipeline.read(correlator.peaks, (data) => data);
      await pipeline.write(poses, (data) => (shifts ? move(data, peaks, maxShift) : turn(data, peaks, angles)));
    }
    pipeline.submit(resampling, { out: grid.samples, images, poses, points: grid.points });
    pipeline.submit(scoring, { scores, images: grid.samples, references: references.images, mask, pairs });
    const [correlations, found] = [await pipeline.read(scores, (data) => data), poses.data];
    return batch.map(([, reference], index) => {
      const at = index * POSE_FIELDS;
      return {
        reference,
        turns: found[at + 1]!,
        shift: [found[at + 2]!, found[at + 3]!],
        correlation: correlations[index]!,
      };
    });
  }
}

function probeOf(
  pipeline: Pipeline,
  places: readonly number[][],
  shape: number[],
  count: number,
  parts: number,
): Probe {
  const coordinates = Float32Array.from([0, 1].flatMap((axis) => places.map((place) => place[axis]!)));
  return {
    points: Payload.of({ kind: "records", count: 2, shape: [places.length] }, coordinates),
    samples: Payload.of({ kind: "images", count: count * parts, shape }),
    spectra: Payload.of({ kind: "spectra", count: count * parts, shape }),
    correlator: new Correlator(pipeline, shape, count, parts),
  };
}

function move(poses: Float32Array, peaks: Float32Array, limit: number): void {
  for (let at = 0, peak = 0; at < poses.length; at += POSE_FIELDS, peak += 2) {
    const [cos, sin] = [Math.cos(2 * Math.PI * poses[at + 1]!), Math.sin(2 * Math.PI * poses[at + 1]!)];
    poses[at + 2] = Math.max(-limit, Math.min(limit, poses[at + 2]! + cos * peaks[peak]! - sin * peaks[peak + 1]!));
    poses[at + 3] = Math.max(-limit, Math.min(limit, poses[at + 3]! + sin * peaks[peak]! + cos * peaks[peak + 1]!));
  }
}

function turn(poses: Float32Array, peaks: Float32Array, angles: number): void {
  for (let at = 0, peak = 0; at < poses.length; at += POSE_FIELDS, peak += 2) poses[at + 1]! += peaks[peak]! / angles;
}

/** Makes images what pearson.c wants of references. */
function standardise(images: Float32Array, mask: Float32Array): void {
  const area = mask.reduce((sum, weight) => sum + weight);
  for (let start = 0; start < images.length; start += mask.length) {
    const image = images.subarray(start, start + mask.length);
    const mean = image.reduce((sum, value, at) => sum + mask[at]! * value, 0) / area;
    const norm = Math.sqrt(image.reduce((sum, value, at) => sum + mask[at]! * (value - mean) ** 2, 0)) || 1;
    for (let at = 0; at < image.length; at++) image[at] = (mask[at]! * (image[at]! - mean)) / norm;
  }
}
