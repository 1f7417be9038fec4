import { InputError } from "../../index.js";
import { fastFftSize } from "../../ops.js";
import { fourierTransform, inverseTransform } from "../pipeline/fourier.js";
import { lengthOf, Payload } from "../pipeline/payload.js";
import type { Pipeline } from "../pipeline/pipeline.js";
import { framesInto, type Movie } from "./frames.js";
import { narrowing } from "./operations.js";

/** Frames that have been filtered, and made as small as that allows. */
export interface Miniature {
  readonly frames: Payload;
  /** Its pixels for each of the movie's, along x and y. */
  readonly scale: readonly [number, number];
  /** Of the filter, in cycles for each of its pixels. */
  readonly sigma: number;
  /** Of each corrected frame. */
  readonly means: readonly number[];
  /** The frames that show nothing, and so cannot be followed. */
  readonly blanks: readonly number[];
}

/** The filter is cut off at this many standard deviations, where a correlation has 1e-4 left. */
const CUTOFF = 3;
const MIN_SMALL_SIDE = 64;

/** `sigma` is the filter's, in cycles for each pixel. Sizes are padded to ones that suit the FFT. */
export async function miniatureOf(
  pipeline: Pipeline,
  movie: Movie,
  sigma: number,
  onFrame: (index: number) => void,
): Promise<Miniature> {
  const [count, ...sides] = movie.file.shape;
  const padded = sides.map((side) => fastFftSize(side, { change: "pad" }));
  const shape = padded.map((side) => narrowedSide(side, sigma));
  if (lengthOf({ kind: "spectra", count, shape }) > 2 ** 30)
    throw new InputError("the filtered frames would take over 4 GiB. Choose a coarser resolution.");
  const image = Payload.of({ kind: "images", count: 1, shape: padded });
  const [large, small] = [padded, shape].map((each) => Payload.of({ kind: "spectra", count: 1, shape: each })) as [
    Payload,
    Payload,
  ];
  const [frames, one] = [Payload.of({ kind: "images", count, shape }), image.as({ shape })];
  const [means, blanks]: [number[], number[]] = [[], []];
  for await (const { index, isBlank } of framesInto(pipeline, movie, image)) {
    onFrame(index);
    if (isBlank) blanks.push(index);
    pipeline.submit(fourierTransform, { src: image, dst: large });
    pipeline.submit(narrowing, { small, large }, { sigma });
    pipeline.submit(inverseTransform, { src: small, dst: one });
    means.push(await pipeline.read(large, ([sum]) => sum! / lengthOf(image.logical)));
    if (!Number.isFinite(means[index]))
      throw new InputError(`frame ${index + 1} of ${movie.file.path} has a pixel that is not a finite number.`);
    await pipeline.read(one, (data) => frames.data.set(data, index * data.length));
  }
  // Correlations multiply sums of many pixels, and would overflow for some detectors' counts.
  const { data } = frames;
  let largest = 0;
  for (let at = 0; at < data.length; at++) largest = Math.max(largest, Math.abs(data[at]!));
  for (let at = 0; at < data.length; at++) data[at]! /= largest || 1;
  return {
    frames,
    scale: [shape[1]! / padded[1]!, shape[0]! / padded[0]!],
    sigma: (sigma * padded[1]!) / shape[1]!,
    means,
    blanks,
  };
}

/** The side that is enough for an image once it has been filtered. */
export function narrowedSide(side: number, sigma: number): number {
  return Math.min(side, fastFftSize(Math.max(MIN_SMALL_SIDE, Math.ceil(2 * CUTOFF * sigma * side)), { change: "pad" }));
}
