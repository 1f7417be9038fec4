import { type MrcFile, openMrc } from "../../formats/mrc/read.js";
import { InputError } from "../../index.js";
import { Payload } from "../pipeline/payload.js";
import type { Pipeline } from "../pipeline/pipeline.js";
import { type Defect, defectsIn, repair } from "./defects.js";
import { calibration } from "./operations.js";

/** A movie's file, with what corrects its detector. */
export interface Movie {
  readonly file: MrcFile;
  readonly dark: Payload;
  readonly gain: Payload;
  readonly defects: readonly Defect[];
}

const [MIN_SIDE, MAX_SIDE, MAX_FRAMES] = [32, 32_768, 500];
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

/** Puts each corrected frame into `out` in turn. A blank one was of a single value, before it was corrected. */
export async function* framesInto(
  pipeline: Pipeline,
  { file, dark, gain, defects }: Movie,
  out: Payload,
): AsyncGenerator<{ index: number; isBlank: boolean }> {
  const [count, ...shape] = file.shape;
  const frame = Payload.of({ kind: "images", count: 1, shape });
  const placeOf = (pixel: number): number => pixel + Math.floor(pixel / shape[1]) * (out.logical.shape[1]! - shape[1]);
  const mends = defects.map(({ pixel, neighbours }) => ({
    pixel: placeOf(pixel),
    neighbours: neighbours.map(placeOf),
  }));
  for (let index = 0; index < count; index++) {
    const isBlank = await pipeline.write(frame, (data) => {
      file.read(index, 1, data);
      return data.every((value) => value === data[0]);
    });
    pipeline.submit(calibration, { out, frame, dark, gain });
    pipeline.write(out, (data) => repair(data, mends));
    yield { index, isBlank };
  }
}

/** The movie, with the defects that its first frames show. */
export async function withDefects(pipeline: Pipeline, movie: Movie): Promise<Movie> {
  const [, ...shape] = movie.file.shape;
  const frame = Payload.of({ kind: "images", count: 1, shape });
  const sum = new Float32Array(frame.data.length);
  for await (const { index } of framesInto(pipeline, movie, frame)) {
    await pipeline.read(frame, (data) => {
      for (let at = 0; at < sum.length; at++) sum[at]! += data[at]!;
    });
    if (index + 1 === DEFECT_FRAMES) break;
  }
  return { ...movie, defects: defectsIn(sum, shape[1]) };
}
