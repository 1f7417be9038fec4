import { requireKnownKeys } from "../../errors/known-keys.js";
import type { Mrc } from "../../formats/mrc/read.js";
import { InputError } from "../../index.js";
import { JOB_KEYS, type JobOptions, requireBetween, withPipeline } from "../job.js";
import { Payload } from "../pipeline/payload.js";
import { Estimator, type Patches, ROUNDS } from "./estimate.js";
import { framesInto, openMovie, withDefects } from "./frames.js";
import { miniatureOf } from "./miniature.js";
import type { Motion } from "./motion.js";
import { FINER } from "./tracker.js";
import { Warper } from "./warper.js";

export interface AlignMovieOptions extends JobOptions {
  /** MRC images. Each frame becomes (frame - dark) * gain. */
  readonly dark?: string | URL | undefined;
  readonly gain?: string | URL | undefined;
  /** Whether hot and dead pixels are replaced. Default true. */
  readonly repair?: boolean | undefined;
  /** In ångströms, instead of the file's. */
  readonly pixelSize?: number | undefined;
  /** In ångströms: where the low-pass filter of the first round is at a half. Later ones are twice as fine. Default 30. */
  readonly resolution?: number | undefined;
  /** In pixels, between two frames, and as much again for a patch. Default 40. */
  readonly maxShift?: number | undefined;
  /** How many along x and y, or `false` to align only whole frames. Default: enough to cover the frame, and at least 7. */
  readonly patches?: readonly [number, number] | false | undefined;
  /** In ångströms. Default 500, or a quarter of the frame if that is less. */
  readonly patchSize?: number | undefined;
  /** Frames that are summed for the patches. Default 3, or fewer in a short movie. */
  readonly group?: number | undefined;
}

export interface MovieAlignment {
  /** The sum of the frames, each moved back to the middle one. */
  readonly micrograph: Mrc;
  readonly motion: Motion;
  /** Along x and y. */
  readonly patches: readonly [number, number] | null;
}

const KEYS = ["dark", "gain", "repair", "pixelSize", "resolution", "maxShift", "patches", "patchSize", "group"];
/** As a share of the largest shift. Peaks that are only noise lie anywhere within that. */
const MISFIT = 0.15;
/** A smaller frame has no room for patches. */
const LEAST_PATCHED = 128;
const [MIN_PATCHES, MAX_PATCHES] = [7, 50];

/**
 * Finds how a movie's frames have moved, as wholes and from place to place, and sums them into a micrograph.
 *
 * @example
 * const { micrograph, motion } = await alignMovie("movie.mrcs", { gain: "gain.mrc" });
 */
export async function alignMovie(file: string | URL, options: AlignMovieOptions = {}): Promise<MovieAlignment> {
  requireKnownKeys("the movie's options", options, [...KEYS, ...JOB_KEYS]);
  const given = openMovie(file, options.dark, options.gain);
  const { pixelSize = given.file.pixelSize ?? 1, resolution = 30, maxShift = 40, onProgress, onNote, home } = options;
  requireBetween("the pixel size", pixelSize, 0.01, 1000);
  requireBetween("the resolution", resolution, 1, 10_000);
  requireBetween("the largest shift", maxShift, 1, 10_000);
  const [total, height, width] = given.file.shape;
  const patches = patchesOf(options, given.file.shape, pixelSize);
  if (!options.pixelSize && !given.file.pixelSize) onNote?.("The movie has no pixel size, so it is taken to be 1 Å.");

  return withPipeline({ home }, async (pipeline) => {
    const movie = options.repair === false ? given : await withDefects(pipeline, given);
    if (movie.defects.length > 0)
      onNote?.(`Hot or dead pixels that get the mean of those around them: ${movie.defects.length}.`);
    const sigma = (FINER * pixelSize) / resolution / Math.sqrt(2 * Math.LN2);
    const miniature = await miniatureOf(pipeline, movie, sigma, (done) =>
      onProgress?.({ stage: "Filtering frames", done, total }),
    );
    if (miniature.blanks.length > 0)
      onNote?.(
        `Blank frames, which take their shifts from their neighbours: ${miniature.blanks.map((frame) => frame + 1).join(", ")}.`,
      );
    const estimator = new Estimator(pipeline, miniature, maxShift, (stage, done) =>
      onProgress?.({ stage, done, total: ROUNDS }),
    );
    const rigid = await estimator.global({
      ...{ format: "kernelsmith-motion", version: 1, width, height, pixelSize },
      ...{ referenceFrame: total >> 1, shifts: new Array(total).fill([0, 0]), field: null },
    } as Motion);
    if (estimator.misfit > Math.max(2, MISFIT * maxShift))
      onNote?.(
        "The frames disagree about their shifts, which may be wrong. They may be too faint, or drift past the largest shift.",
      );
    const motion = patches ? await estimator.local(rigid, patches) : rigid;

    const [frame, sum] = [0, 1].map(() => Payload.of({ kind: "images", count: 1, shape: [height, width] })) as [
      Payload,
      Payload,
    ];
    const warper = new Warper(pipeline, motion, [1, 1]);
    for await (const { index: done } of framesInto(pipeline, movie, frame)) {
      onProgress?.({ stage: "Summing frames", done, total });
      warper.add(sum, frame, done, { into: 0, from: 0, outside: miniature.means[done]!, isSharp: 1 });
    }
    const micrograph = await pipeline.read(sum, (data): Mrc => ({ data, shape: [1, height, width], pixelSize }));
    return { micrograph, motion, patches: motion.field ? patches!.counts : null };
  });
}

function patchesOf(
  options: AlignMovieOptions,
  [frames, height, width]: Mrc["shape"],
  pixelSize: number,
): Patches | undefined {
  const {
    patchSize = Math.min(500, (pixelSize * Math.min(width, height)) / 4),
    group = Math.max(1, Math.min(3, Math.floor(frames / 5))),
  } = options;
  requireBetween("the patch size", options.patchSize, 16 * pixelSize, 1e6);
  requireBetween("the group", group, 1, frames, "whole");
  const side = patchSize / pixelSize;
  const covering = (extent: number): number => Math.min(MAX_PATCHES, Math.max(MIN_PATCHES, Math.ceil(extent / side)));
  const { patches: counts = Math.min(width, height) >= LEAST_PATCHED && [covering(width), covering(height)] } = options;
  if (counts === false) return undefined;
  if (counts?.length !== 2) throw new InputError(`patches must be two counts or false, not ${counts}.`);
  for (const count of counts) requireBetween("a count of patches", count, 1, MAX_PATCHES, "whole");
  // One patch is the whole frame, as in RELION.
  return counts[0] * counts[1] === 1 ? undefined : { counts, side, group };
}
