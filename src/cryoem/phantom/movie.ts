// The phantom of Střelák and others, "FlexAlign", with two changes that make it a test. Its lines are unevenly spaced, since
// an even grid matches itself at many shifts, and its drift is eight times as large, since the original is under 2 pixels.
import { requireKnownKeys } from "../../errors/known-keys.js";
import { writeMrcStack } from "../../formats/mrc/write.js";
import { type Random, seededRandom } from "../../index.js";
import { JOB_KEYS, type JobOptions, requireBetween, withPipeline } from "../job.js";
import type { Shift } from "../movie/least-squares.js";
import { cOperation } from "../pipeline/kernels.js";
import type { Operation } from "../pipeline/operation.js";
import { Payload } from "../pipeline/payload.js";

export interface MoviePhantomOptions extends JobOptions {
  /** The side of a frame, in pixels of 1 Å. Default 1024. */
  readonly size?: number | undefined;
  /** Default 30. */
  readonly frames?: number | undefined;
  /** Whether pixels are Poisson counts. Default true. */
  readonly noise?: boolean | undefined;
  /** Default true. */
  readonly doming?: boolean | undefined;
  /** How many electrons fewer than 1.25 a pixel on a line gets. Default 0.2. */
  readonly contrast?: number | undefined;
  readonly seed?: number | undefined;
}

/** The truth, as for `Motion`: relative to the middle frame. */
export interface MoviePhantom {
  /** Of the centre. */
  readonly shifts: readonly Shift[];
  shiftAt(frame: number, x: number, y: number): Shift;
}

/** A pixel of a frame shows the grid at its own radius, swollen by k1 and k2, less the shift. */
type Pose = Readonly<Record<"shiftX" | "shiftY" | "k1" | "k2", number>>;

const DRIFT = 8;
const LINE = { width: 5, leastGap: 25, mostGap: 75 } as const;

const exposure: Operation<"frame" | "lines"> = cOperation({
  name: "expose",
  file: new URL("expose.c", import.meta.url),
  takes: { frame: ["write", "images"], lines: ["read", "images"] },
  sizes: ({ frame, lines }) => ({ side: frame.shape[0]!, length: lines.shape[0]! }),
  scalars: {
    index: "int",
    seed: "int",
    isNoisy: "int",
    contrast: "float",
    shiftX: "float",
    shiftY: "float",
    k1: "float",
    k2: "float",
  },
});

/**
 * Writes a movie of a grid that drifts and domes.
 *
 * @example
 * const { shifts } = await writeMoviePhantom("movie.mrcs", { size: 512, doming: false });
 */
export async function writeMoviePhantom(file: string | URL, options: MoviePhantomOptions = {}): Promise<MoviePhantom> {
  requireKnownKeys("the phantom's options", options, [
    "size",
    "frames",
    "noise",
    "doming",
    "contrast",
    "seed",
    ...JOB_KEYS,
  ]);
  const {
    size = 1024,
    frames: total = 30,
    noise = true,
    doming = true,
    contrast = 0.2,
    seed = 0,
    onProgress,
    home,
  } = options;
  requireBetween("the movie's size", size, 64, 16_384, "whole");
  requireBetween("the number of frames", total, 2, 100, "whole");
  requireBetween("the contrast", contrast, 0, 1.25);
  requireBetween("the seed", seed, 0, 2 ** 24 - 1, "whole");
  const poses = Array.from({ length: total }, (_, frame) => poseOf(frame, total, doming));
  const [random, length] = [seededRandom(seed), 2 * size + 512];
  const lines = Payload.of(
    { kind: "images", count: 2, shape: [length] },
    Float32Array.from([...linesOf(length, random), ...linesOf(length, random)]),
  );
  const frame = Payload.of({ kind: "images", count: 1, shape: [size, size] });
  await withPipeline({ home }, (pipeline) => {
    async function* frames(): AsyncGenerator<Float32Array> {
      for (const [index, pose] of poses.entries()) {
        onProgress?.({ stage: "Making frames", done: index, total });
        pipeline.submit(exposure, { frame, lines }, { index, seed, isNoisy: Number(noise), contrast, ...pose });
        yield await pipeline.read(frame, (data) => data);
      }
    }
    return writeMrcStack(file, { shape: [size, size], pixelSize: 1 }, frames());
  });
  const shiftAt = (index: number, x: number, y: number): Shift =>
    shiftBetween(poses[total >> 1]!, poses[index]!, size / 2, x, y);
  return { shifts: poses.map((_, index) => shiftAt(index, size / 2, size / 2)), shiftAt };
}

function poseOf(frame: number, total: number, doming: boolean): Pose {
  const [left, share] = [total - frame, frame / total];
  return {
    shiftX: DRIFT * (-0.039 * left + 0.002 * left ** 2 + Math.cos(left) / 10),
    shiftY: DRIFT * (-0.02 * left + 0.002 * left ** 2 + Math.sin(left ** 2) / 5),
    k1: doming ? 0.04 + 0.01 * share : 0,
    k2: doming ? 0.02 + 0.005 * share : 0,
  };
}

function linesOf(length: number, random: Random): Float32Array {
  const line = new Float32Array(length);
  for (let at = 0; at < length; at += LINE.leastGap + random.below(LINE.mostGap - LINE.leastGap + 1))
    line.fill(1, at, at + LINE.width);
  return line;
}

function shiftBetween(from: Pose, to: Pose, half: number, x: number, y: number): Shift {
  const swellOf = ({ k1, k2 }: Pose, radius: number): number =>
    1 + k1 * (radius / half) ** 2 + k2 * (radius / half) ** 4;
  const swell = swellOf(from, Math.hypot(x - half, y - half));
  const [gridX, gridY] = [(x - half) * swell - from.shiftX + to.shiftX, (y - half) * swell - from.shiftY + to.shiftY];
  let undone = swell;
  for (let step = 0; step < 50; step++) undone = (undone + swellOf(to, Math.hypot(gridX, gridY) / undone)) / 2;
  return [half + gridX / undone - x, half + gridY / undone - y];
}
