import { Payload } from "../pipeline/payload.js";
import type { Pipeline } from "../pipeline/pipeline.js";
import { type Field, type Motion, sliceOf } from "./motion.js";
import { warping } from "./operations.js";

/** Which image is added to which, and how. The names are those of warp.c. */
export interface Move {
  readonly into: number;
  readonly from: number;
  readonly outside: number;
  readonly isSharp: 0 | 1;
}

/** Undoes a motion, in images that have `scale` pixels for each of the movie's. */
export class Warper {
  private readonly field: Field;
  private readonly knots: Payload;

  constructor(
    private readonly pipeline: Pipeline,
    private readonly motion: Motion,
    private readonly scale: readonly [number, number],
  ) {
    const { field, width, height, shifts } = motion;
    this.field = field ?? {
      knots: [4, 4, 4],
      spacing: [width, height, shifts.length],
      coefficients: new Array(64).fill([0, 0]),
    };
    this.knots = Payload.of({ kind: "images", count: 2, shape: [this.field.knots[1], this.field.knots[0]] });
  }

  add(sums: Payload, frames: Payload, frame: number, move: Move): void {
    const { pipeline, field, knots, scale } = this;
    // A B-spline's weights add up to 1, so the whole frame's shift can go into each coefficient.
    const [slice, whole] = [sliceOf(field, frame), this.motion.shifts[frame]!];
    pipeline.write(knots, (data) =>
      data.set(([0, 1] as const).flatMap((axis) => slice.map((shift) => (shift[axis] + whole[axis]) * scale[axis]))),
    );
    const [spacingX, spacingY] = [field.spacing[0] * scale[0], field.spacing[1] * scale[1]];
    pipeline.submit(warping, { sums, frames, knots }, { ...move, spacingX, spacingY });
  }
}
