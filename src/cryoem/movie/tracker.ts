import { fastFftSize } from "../../ops.js";
import { Correlator } from "../correlation/correlator.js";
import { fourierTransform } from "../pipeline/fourier.js";
import { Payload } from "../pipeline/payload.js";
import type { Pipeline } from "../pipeline/pipeline.js";
import { errorOf, medianOf, Normals, type Shift, solveRobustly, type Terms } from "./least-squares.js";
import { narrowedSide } from "./miniature.js";
import { complementing, cutting, narrowing } from "./operations.js";

type Pair = readonly [number, number];

/** In the images' pixels. */
export type Region = Readonly<Record<"left" | "top" | "width" | "height", number>>;

/** The images have this many times the resolution at which two of them alone can be compared. */
export const FINER: number = 2;
/** Frames further apart are not compared, so that a long movie takes no more time for each frame. */
const MAX_GAP = 64;
const BATCH_PIXELS = 2 ** 21;
/** It puts an image whose equations are all outliers between its neighbours. */
const TETHER = 1e-3;

/** Follows a region, of up to one size, through a series of images. Its shifts are in their pixels, and have a mean of 0. */
export class Tracker {
  /** How far the pairs of the last `byPairs` were from its answer, in the median. */
  misfit: number = 0;
  private readonly patches: Payload;
  private readonly spectra: Payload;
  private readonly fine: Correlator;
  private readonly coarse: Correlator;

  /** `sigma` is that of the filter which the images have been through. */
  constructor(
    private readonly pipeline: Pipeline,
    private readonly images: Payload,
    private readonly width: number,
    private readonly height: number,
    private readonly sigma: number,
  ) {
    const { count } = images.logical;
    const shape = [height, width].map((side) => fastFftSize(side, { change: "pad" }));
    const correlatorOf = (sides: number[], most: number): Correlator =>
      new Correlator(pipeline, sides, Math.max(2, Math.min(most, Math.floor(BATCH_PIXELS / (sides[0]! * sides[1]!)))));
    this.spectra = Payload.of({ kind: "spectra", count, shape });
    // Once the patches have been transformed, their room holds other spectra.
    this.patches = Payload.of(this.spectra.logical).as({ kind: "images" });
    this.fine = correlatorOf(shape, count);
    this.coarse = correlatorOf(
      shape.map((side) => narrowedSide(side, sigma / FINER)),
      (count * (count - 1)) / 2,
    );
  }

  /** From all pairs of images, by least squares. It needs no guess. */
  async byPairs(region: Region, limit: number): Promise<Shift[]> {
    const [large, small] = [this.cut(region), this.patches.as({ kind: "spectra", shape: this.coarse.shape })];
    const { count } = large.logical;
    this.pipeline.submit(narrowing, { small, large }, { sigma: this.sigma / Math.sqrt(FINER ** 2 - 1) });
    const [pairs, priors]: [Pair[], Terms[]] = [[], [Array.from({ length: count }, (_, image) => [image, 1])]];
    for (let later = 1; later < count; later++) {
      for (let earlier = Math.max(0, later - MAX_GAP); earlier < later; earlier++) pairs.push([later, earlier]);
      priors.push(stepOf([later, later - 1], TETHER));
    }
    const shifts = await this.shiftsOf(this.coarse, pairs, small, small, limit);
    const equations = pairs.map((pair, index) => ({ terms: stepOf(pair, 1), value: shifts[index]! }));
    const solution = solveRobustly(count, equations, Normals.ofPriors(count, priors));
    this.misfit = medianOf(equations.map((equation) => errorOf(equation, solution)));
    return solution;
  }

  /** Of each image against the sum of the others, which has far less noise. They must be nearly aligned already. */
  async againstOthers(region: Region, limit: number): Promise<Shift[]> {
    const [spectra, others] = [this.cut(region), this.patches.as({ kind: "spectra" })];
    const { count } = spectra.logical;
    this.pipeline.submit(complementing, { others, spectra });
    const pairs = Array.from({ length: count }, (_, image): Pair => [image, image]);
    const shifts = await this.shiftsOf(this.fine, pairs, spectra, others, limit);
    const meanOf = (axis: 0 | 1): number => shifts.reduce((sum, shift) => sum + shift[axis], 0) / count;
    const [meanX, meanY, share] = [meanOf(0), meanOf(1), (count - 1) / count];
    return shifts.map(([x, y]) => [share * (x - meanX), share * (y - meanY)]);
  }

  private cut(region: Region): Payload {
    const { pipeline, patches, images, spectra } = this;
    pipeline.submit(cutting, { patches, images }, region);
    pipeline.submit(fourierTransform, { src: patches, dst: spectra });
    return spectra;
  }

  private async shiftsOf(
    correlator: Correlator,
    pairs: readonly Pair[],
    firsts: Payload,
    seconds: Payload,
    limit: number,
  ): Promise<Shift[]> {
    const { pipeline } = this;
    const { count } = correlator.pairs.logical;
    const [down, across] = this.fine.shape.map((side, axis) => side / correlator.shape[axis]!) as [number, number];
    const shifts: Promise<Shift[]>[] = [];
    for (let first = 0; first < pairs.length; first += count) {
      const batch = pairs.slice(first, first + count);
      pipeline.write(correlator.pairs, (data) => data.set(batch.flat()));
      // Further off, so little of the two would overlap that a peak means nothing.
      correlator.submit(firsts, seconds, Math.min(limit, this.width / 3, this.height / 3) / across);
      shifts.push(
        pipeline.read(correlator.peaks, (data) =>
          batch.map((_, at): Shift => [across * data[2 * at]!, down * data[2 * at + 1]!]),
        ),
      );
    }
    return (await Promise.all(shifts)).flat();
  }
}

function stepOf([later, earlier]: Pair, factor: number): Terms {
  return [
    [later, factor],
    [earlier, -factor],
  ];
}
