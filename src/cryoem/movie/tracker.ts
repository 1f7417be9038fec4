import { fastFftSize } from "../../ops.js";
import { Correlator } from "../correlation/correlator.js";
import { fourierTransform } from "../pipeline/fourier.js";
import { Payload } from "../pipeline/payload.js";
import type { Pipeline } from "../pipeline/pipeline.js";
import { type Shift, solveRobustly, type Terms } from "./least-squares.js";
import { complementing, cutting } from "./operations.js";

type Pair = readonly [number, number];

/** Frames further apart are not compared, so that a long movie takes no more time for each frame. */
const MAX_GAP = 64;
const BATCH_PIXELS = 2 ** 21;
/** Just enough to settle where the frames are as a whole. */
const ANCHOR = 1e-3;

/** Follows a rectangle of one size through a series of images. Its shifts are in their pixels, and have a mean of 0. */
export class Tracker {
  private readonly patches: Payload;
  private readonly spectra: Payload;
  private readonly correlator: Correlator;

  constructor(
    private readonly pipeline: Pipeline,
    private readonly images: Payload,
    private readonly width: number,
    private readonly height: number,
  ) {
    const { count } = images.logical;
    const shape = [height, width].map((side) => fastFftSize(side, { change: "pad" }));
    this.spectra = Payload.of({ kind: "spectra", count, shape });
    // The room of the patches later holds the complements of their spectra.
    this.patches = Payload.of(this.spectra.logical).as({ kind: "images" });
    const batch = Math.max(2, Math.min(count, Math.floor(BATCH_PIXELS / (shape[0]! * shape[1]!))));
    this.correlator = new Correlator(pipeline, shape, batch);
  }

  /** From all pairs of images, by least squares. It needs no guess. */
  async byPairs(left: number, top: number, limit: number): Promise<Shift[]> {
    const { count } = this.cut(left, top).logical;
    const pairs: Pair[] = [];
    for (let later = 1; later < count; later++)
      for (let earlier = Math.max(0, later - MAX_GAP); earlier < later; earlier++) pairs.push([later, earlier]);
    const shifts = await this.shiftsOf(pairs, this.spectra, limit);
    const equations = pairs.map((pair, index) => ({
      terms: pair.map((image, at) => [image, at ? -1 : 1] as const),
      value: shifts[index]!,
    }));
    // An image whose equations are all outliers goes between its neighbours.
    const steps = pairs.flatMap(([later, earlier]): Terms[] =>
      later === earlier + 1
        ? [
            [
              [later, ANCHOR],
              [earlier, -ANCHOR],
            ],
          ]
        : [],
    );
    return solveRobustly(count, equations, [...steps, Array.from({ length: count }, (_, image) => [image, 1])]);
  }

  /** Of each image against the sum of the others, which has far less noise. They must be nearly aligned already. */
  async againstOthers(left: number, top: number, limit: number): Promise<Shift[]> {
    const [spectra, others] = [this.cut(left, top), this.patches.as({ kind: "spectra" })];
    const { count } = spectra.logical;
    this.pipeline.submit(complementing, { others, spectra });
    const shifts = await this.shiftsOf(
      Array.from({ length: count }, (_, image) => [image, image]),
      others,
      limit,
    );
    const [meanX, meanY] = ([0, 1] as const).map(
      (axis) => shifts.reduce((sum, shift) => sum + shift[axis], 0) / count,
    ) as [number, number];
    return shifts.map(([x, y]) => [((x - meanX) * (count - 1)) / count, ((y - meanY) * (count - 1)) / count]);
  }

  private cut(left: number, top: number): Payload {
    const { pipeline, patches, images, spectra, width, height } = this;
    pipeline.submit(cutting, { patches, images }, { left, top, width, height });
    pipeline.submit(fourierTransform, { src: patches, dst: spectra });
    return spectra;
  }

  private async shiftsOf(pairs: readonly Pair[], seconds: Payload, limit: number): Promise<Shift[]> {
    const { pipeline, correlator } = this;
    const { count } = correlator.pairs.logical;
    const shifts: Promise<Shift[]>[] = [];
    for (let first = 0; first < pairs.length; first += count) {
      const batch = pairs.slice(first, first + count);
      pipeline.write(correlator.pairs, (data) => data.set(batch.flat()));
      // Further off, so little of the two would overlap that a peak means nothing.
      correlator.submit(this.spectra, seconds, Math.min(limit, this.width / 3, this.height / 3));
      shifts.push(
        pipeline.read(correlator.peaks, (data) => batch.map((_, at): Shift => [data[2 * at]!, data[2 * at + 1]!])),
      );
    }
    return (await Promise.all(shifts)).flat();
  }
}
