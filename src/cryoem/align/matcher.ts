// Align Significant's search for a pose, as described in Střelák, "Acceleration of image processing algorithms for single
// particle analysis by electron microscopy": the shift and the turn are found in turns, once starting with each.
// Both can stick when neither is near, so two more searches start from the turn between the amplitudes of the spectra, which
// a shift does not change.
import { fourierTransform } from "../pipeline/fourier.js";
import { Payload } from "../pipeline/payload.js";
import type { Pipeline } from "../pipeline/pipeline.js";
import { POSE_FIELDS, scoring } from "./operations.js";
import { Probe } from "./probes.js";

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
  readonly rings: Payload;
  readonly amplitudes: Payload;
}

type Step = "shift" | "turn";

/** `fromAmplitudes` is added to their turn. They are the same half a turn on, so both ways must be tried. */
const SEARCHES: readonly { readonly steps: readonly Step[]; readonly fromAmplitudes?: number }[] = [
  { steps: ["shift", "turn", "shift", "turn", "shift", "turn"] },
  { steps: ["turn", "shift", "turn", "shift", "turn", "shift"] },
  { steps: ["shift", "turn", "shift"], fromAmplitudes: 0 },
  { steps: ["shift", "turn", "shift"], fromAmplitudes: 0.5 },
];
const BATCH_PIXELS = 2 ** 19;
/** In pixels, over which the mask falls to 0. */
const EDGE = 2;

/** Finds in-plane poses. Lengths are in the pixels of images with this even `box`. */
export class Matcher {
  private readonly grid: Probe;
  private readonly rings: Probe;
  private readonly mask: Payload;
  private readonly poses: Payload;
  private readonly scores: Payload;

  constructor(
    private readonly pipeline: Pipeline,
    private readonly box: number,
    radius: number,
    private readonly maxShift: number,
  ) {
    const count = Math.ceil(BATCH_PIXELS / box ** 2);
    this.grid = Probe.grid(pipeline, box, count);
    this.rings = Probe.rings(pipeline, radius, count);
    const weights = this.grid.places.map((place) => Math.max(0, Math.min(1, (radius - Math.hypot(...place)) / EDGE)));
    this.mask = Payload.of({ kind: "images", count: 1, shape: [box, box] }, Float32Array.from(weights));
    this.poses = Payload.of({ kind: "records", count, shape: [POSE_FIELDS] });
    this.scores = Payload.of({ kind: "records", count, shape: [1] });
  }

  /** It takes the projections over. */
  async referencesOf(images: Payload): Promise<References> {
    this.pipeline.write(images, (data) => standardise(data, this.mask.data));
    const spectra = this.spectraOf(images);
    return {
      images,
      spectra,
      rings: this.rings.spectraOf(images, true),
      amplitudes: await this.amplitudesOf(spectra, true),
    };
  }

  /** Gives `take` what each search finds for each pair. */
  async match(
    images: Payload,
    references: References,
    pairs: readonly Pair[],
    take: (image: number, match: Match) => void,
  ): Promise<void> {
    const { pipeline, poses } = this;
    const [{ correlator, shape }, { count }] = [this.rings, poses.logical];
    const amplitudes = await this.amplitudesOf(this.spectraOf(images), false);
    for (let first = 0; first < pairs.length; first += count) {
      const batch = pairs.slice(first, first + count);
      pipeline.write(correlator.pairs, (data) => data.fill(0).set(batch.flat()));
      correlator.submit(amplitudes, references.amplitudes, shape[0]!);
      const guesses = await pipeline.read(correlator.peaks, (data) => batch.map((_, at) => data[2 * at]! / shape[0]!));
      for (const probe of [this.grid, this.rings])
        pipeline.write(probe.correlator.pairs, (data) =>
          data.fill(0).set(batch.flatMap(([, reference], at) => [at, reference])),
        );
      for (const { steps, fromAmplitudes } of SEARCHES) {
        const starts = batch.flatMap(([image], at) => [
          image,
          fromAmplitudes === undefined ? 0 : guesses[at]! + fromAmplitudes,
          0,
          0,
        ]);
        pipeline.write(poses, (data) => data.fill(0).set(starts));
        const [correlations, found] = [await this.search(images, references, steps), poses.data];
        for (const [index, [image, reference]] of batch.entries()) {
          const at = index * POSE_FIELDS;
          take(image, {
            reference,
            turns: found[at + 1]!,
            shift: [found[at + 2]!, found[at + 3]!],
            correlation: correlations[index]!,
          });
        }
      }
    }
  }

  /** Improves the poses, and gives their correlations. */
  private async search(images: Payload, references: References, steps: readonly Step[]): Promise<Float32Array> {
    const { pipeline, grid, rings, poses, scores, mask, maxShift } = this;
    const angles = rings.shape[0]!;
    for (const step of steps) {
      const [probe, wanted, limit] =
        step === "shift" ? [grid, references.spectra, maxShift] : [rings, references.rings, angles];
      probe.sample(images, poses);
      pipeline.submit(fourierTransform, { src: probe.samples, dst: probe.spectra });
      probe.correlator.submit(probe.spectra, wanted, limit);
      const peaks = await pipeline.read(probe.correlator.peaks, (data) => data);
      await pipeline.write(poses, (data) => (step === "shift" ? move : turn)(data, peaks, limit));
    }
    grid.sample(images, poses);
    pipeline.submit(scoring, {
      scores,
      images: grid.samples,
      references: references.images,
      mask,
      pairs: grid.correlator.pairs,
    });
    return pipeline.read(scores, (data) => data);
  }

  private spectraOf(images: Payload): Payload {
    const spectra = Payload.of({ ...images.logical, kind: "spectra" });
    this.pipeline.submit(fourierTransform, { src: images, dst: spectra });
    return spectra;
  }

  /** The spectra of rings through the amplitudes of these spectra. */
  private async amplitudesOf(spectra: Payload, byLength: boolean): Promise<Payload> {
    const [{ box }, half] = [this, this.box / 2];
    const images = Payload.of({ ...spectra.logical, kind: "images" });
    await this.pipeline.read(spectra, (values) => {
      for (let at = 0, { data } = images; at < data.length; at++) {
        const [u, v] = [(at % box) - half, (Math.floor(at / box) % box) - half];
        const from =
          2 * ((Math.floor(at / box ** 2) * box + (((u < 0 ? -v : v) + box) % box)) * (half + 1) + Math.abs(u));
        data[at] = Math.sqrt(values[from]! ** 2 + values[from + 1]! ** 2);
      }
    });
    return this.rings.spectraOf(images, byLength);
  }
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
