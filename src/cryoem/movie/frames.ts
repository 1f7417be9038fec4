import { type MrcFile, openMrc } from "../../formats/mrc/read.js";
import { InputError } from "../../index.js";
import { fastFftSize } from "../../ops.js";
import { fourierTransform, inverseTransform } from "../pipeline/fourier.js";
import { lengthOf, Payload } from "../pipeline/payload.js";
import type { Pipeline } from "../pipeline/pipeline.js";
import { type Defect, defectsIn, repair } from "./defects.js";
import { calibration, narrowing } from "./operations.js";

/** A movie's file, with what corrects its detector. */
export interface Movie {
  readonly file: MrcFile;
  readonly dark: Payload;
  readonly gain: Payload;
  readonly defects: readonly Defect[];
}

/** Frames that have been filtered, and made as small as that allows. */
export interface Miniature {
  readonly frames: Payload;
  /** Its pixels for each of the movie's, along x and y. */
  readonly scale: readonly [number, number];
  /** Of the filter, in cycles for each of its pixels. */
  readonly sigma: number;
  /** Of each corrected frame. */
  readonly means: readonly number[];
}

const [MIN_SIDE, MAX_SIDE, MAX_FRAMES] = [32, 32_768, 500];
/** The filter is cut off at this many standard deviations, where a correlation has 1e-4 left. */
const CUTOFF = 3;
const MIN_SMALL_SIDE = 64;
/** Enough to find the defects that matter. */
const DEFECT_FRAMES = 12;

export function openMovie(path: string | URL, dark: string | URL | undefined, gain: string | URL | undefined): Movie {
  const file = openMrc(path);
  const [count, rows, columns] = file.shape;
  if (count < 2 || count > MAX_FRAMES)
    throw new InputError(
      `${file.path} has ${count} frame${count === 1 ? "" : "s"}, and a movie has 2 to ${MAX_FRAMES}.`,
    );
  if (Math.min(rows, columns) < MIN_SIDE || Math.max(rows, columns) > MAX_SIDE)
    throw new InputError(`${file.path} has frames of ${columns} x ${rows}. A side is from ${MIN_SIDE} to ${MAX_SIDE}.`);
  return { file, dark: correctionIn(dark, rows, columns), gain: correctionIn(gain, rows, columns), defects: [] };
}

function correctionIn(file: string | URL | undefined, rows: number, columns: number): Payload {
  if (file === undefined) return Payload.of({ kind: "images", count: 1, shape: [1, 1] });
  const { path, shape, read } = openMrc(file);
  if (shape.join() !== `1,${rows},${columns}`) {
    const hint = shape.join() === `1,${columns},${rows}` ? " Does it need turning by 90 degrees?" : "";
    throw new InputError(
      `${path} is ${shape.toReversed().join(" x ")}, and must be one image of ${columns} x ${rows}.${hint}`,
    );
  }
  const data = read(0, 1);
  const bad = data.findIndex((value) => !Number.isFinite(value));
  if (bad < 0) return Payload.of({ kind: "images", count: 1, shape: [rows, columns] }, data);
  throw new InputError(`${path} has ${data[bad]} at x = ${bad % columns}, y = ${Math.floor(bad / columns)}.`);
}

/** Puts each corrected frame into `out` in turn, and gives its number. */
export async function* framesInto(
  pipeline: Pipeline,
  { file, dark, gain, defects }: Movie,
  out: Payload,
): AsyncGenerator<number> {
  const [count, ...shape] = file.shape;
  const frame = Payload.of({ kind: "images", count: 1, shape });
  const placeOf = (pixel: number): number => pixel + Math.floor(pixel / shape[1]) * (out.logical.shape[1]! - shape[1]);
  const mends = defects.map(({ pixel, neighbours }) => ({
    pixel: placeOf(pixel),
    neighbours: neighbours.map(placeOf),
  }));
  for (let index = 0; index < count; index++) {
    await pipeline.write(frame, (data) => file.read(index, 1, data));
    pipeline.submit(calibration, { out, frame, dark, gain });
    pipeline.write(out, (data) => repair(data, mends));
    yield index;
  }
}

/** The movie, with the defects that its first frames show. */
export async function withDefects(pipeline: Pipeline, movie: Movie): Promise<Movie> {
  const [, ...shape] = movie.file.shape;
  const frame = Payload.of({ kind: "images", count: 1, shape });
  const sum = new Float32Array(frame.data.length);
  for await (const index of framesInto(pipeline, movie, frame)) {
    await pipeline.read(frame, (data) => {
      for (let at = 0; at < sum.length; at++) sum[at]! += data[at]!;
    });
    if (index + 1 === DEFECT_FRAMES) break;
  }
  return { ...movie, defects: defectsIn(sum, shape[1]) };
}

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
  const means: number[] = [];
  for await (const index of framesInto(pipeline, movie, image)) {
    onFrame(index);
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
  };
}

/** The side that is enough for an image once it has been filtered. */
export function narrowedSide(side: number, sigma: number): number {
  return Math.min(side, fastFftSize(Math.max(MIN_SMALL_SIDE, Math.ceil(2 * CUTOFF * sigma * side)), { change: "pad" }));
}
