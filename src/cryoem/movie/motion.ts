import { InputError } from "../../index.js";
import { type Equation, type Shift, solveRobustly, sumOf, type Terms } from "./least-squares.js";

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

/** A shift that was seen at [x, y, frame]. */
export interface Sighting {
  readonly place: readonly [number, number, number];
  readonly shift: Shift;
}

/** Third differences of the coefficients are pulled to 0 by this much, so the field goes on as a parabola where nothing was seen. */
const STIFFNESS = 0.003;
const RIDGE = 1e-4;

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

export function localShiftAt(field: Field | null, place: Sighting["place"]): Shift {
  return field ? sumOf(termsAt(field, place), field.coefficients) : [0, 0];
}

/** The field that fits the sightings, less what it has in the reference frame. */
export function fitField(motion: Motion, knots: Field["knots"], sightings: readonly Sighting[]): Field {
  const extents = [motion.width, motion.height, motion.shifts.length - 1];
  const spacing = knots.map((count, axis) => extents[axis]! / (count - 3)) as unknown as Field["spacing"];
  const [area, unknowns] = [knots[0] * knots[1], knots[0] * knots[1] * knots[2]];
  const priors: Terms[] = [];
  for (let at = 0; at < unknowns; at++) {
    priors.push([[at, RIDGE]]);
    for (const [axis, stride] of [1, knots[0], area].entries()) {
      if ((Math.floor(at / stride) % knots[axis]!) + 3 >= knots[axis]!) continue;
      priors.push([1, -3, 3, -1].map((factor, step) => [at + step * stride, STIFFNESS * factor]));
    }
  }
  const equations = sightings.map(
    ({ place, shift }): Equation => ({ terms: termsAt({ knots, spacing }, place), value: shift }),
  );
  const fitted: Field = { knots, spacing, coefficients: solveRobustly(unknowns, equations, priors) };
  const base = sliceOf(fitted, motion.referenceFrame);
  const coefficients = fitted.coefficients.map(
    ([x, y], at): Shift => [x - base[at % area]![0], y - base[at % area]![1]],
  );
  return { ...fitted, coefficients };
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

function termsAt({ knots, spacing }: Pick<Field, "knots" | "spacing">, place: Sighting["place"]): Terms {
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
