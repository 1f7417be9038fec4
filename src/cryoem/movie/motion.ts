import { InputError } from "../../index.js";
import { type Shift, sumOf, type Terms } from "./least-squares.js";

/**
 * How a movie moves, as plain data. What the reference frame has at a pixel, a frame has `shiftAt` further on.
 * Frames and pixels count from 0.
 */
export interface Motion {
  readonly format: "kernelsmith-motion";
  readonly version: 1;
  readonly width: number;
  readonly height: number;
  readonly pixelSize: number;
  readonly referenceFrame: number;
  /** Of each whole frame, in pixels. */
  readonly shifts: readonly Shift[];
  /** What is added to those from place to place. */
  readonly field: Field | null;
}

/** A cubic B-spline. Along each axis, knot k is at (k - 1) times the spacing. */
export interface Field {
  /** Along x, y and time. */
  readonly knots: readonly [number, number, number];
  /** In pixels, pixels and frames. */
  readonly spacing: readonly [number, number, number];
  /** With x fastest, and time slowest. */
  readonly coefficients: readonly Shift[];
}

/** x, y and the frame. */
export type Place = readonly [number, number, number];

/**
 * Where a pixel of the reference frame has gone in another.
 *
 * @example
 * const [dx, dy] = shiftAt(JSON.parse(readFileSync("micrograph_shifts.json", "utf8")), 0, 1024, 1024);
 */
export function shiftAt({ version, shifts, field }: Motion, frame: number, x: number, y: number): Shift {
  if (version !== 1) throw new InputError(`this motion is of version ${version}, and only 1 is known.`);
  if (!shifts[frame]) throw new InputError(`the movie's frames are 0 to ${shifts.length - 1}, not ${frame}.`);
  const [dx, dy] = localShiftAt(field, [x, y, frame]);
  return [shifts[frame][0] + dx, shifts[frame][1] + dy];
}

export function localShiftAt(field: Field | null, place: Place): Shift {
  return field ? sumOf(termsAt(field, place), field.coefficients) : [0, 0];
}

/** The coefficients of one frame's spline over x and y. */
export function sliceOf({ knots, spacing, coefficients }: Field, frame: number): Shift[] {
  const [area, weights] = [knots[0] * knots[1], weightsAt(frame / spacing[2], knots[2])];
  return Array.from({ length: area }, (_, at) =>
    sumOf(
      weights.map(([knot, weight]) => [knot * area + at, weight]),
      coefficients,
    ),
  );
}

export function termsAt({ knots, spacing }: Pick<Field, "knots" | "spacing">, place: Place): Terms {
  const [xs, ys, ts] = knots.map((count, axis) => weightsAt(place[axis]! / spacing[axis]!, count));
  return ts!.flatMap(([t, a]) =>
    ys!.flatMap(([y, b]) => xs!.map(([x, c]) => [(t * knots[1] + y) * knots[0] + x, a * b * c] as const)),
  );
}

/** The four knots that bear on a place, which is in spacings. */
function weightsAt(place: number, knots: number): Terms {
  const first = Math.max(0, Math.min(Math.floor(place), knots - 4));
  const t = place - first;
  const [outer, inner] = [(s: number): number => (1 - s) ** 3 / 6, (s: number): number => 2 / 3 - s ** 2 + s ** 3 / 2];
  return [outer(t), inner(t), inner(1 - t), outer(1 - t)].map((weight, tap) => [first + tap, weight]);
}
