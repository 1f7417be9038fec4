// The sizes of a reconstruction, and where a particle's spectrum lies in its volume. insertion.h has the kernels' side.
import { InputError } from "../../index.js";
import { type Matrix, mixed } from "../geometry/rotation.js";
import type { Particle } from "../particles/particles.js";
import type { Logical } from "../pipeline/payload.js";
import { WINDOW_RADIUS } from "./window.js";

export interface Grid {
  /** The side of the map, and its voxel in ångströms. */
  readonly box: number;
  readonly pixelSize: number;
  /** Half the side of the padded volume. */
  readonly radius: number;
}

/** The floats of a `plane`. */
export const PLANE_FIELDS: number = 12;
export const MAX_TAPS: number = 8;
/** The sums then just fit in a buffer of 4 GiB. */
const MAX_RADIUS = 405;
const USUAL_PADDING = 2;

export function gridOf(box: number, pixelSize: number, padding: number | undefined): Grid {
  const radius = Math.ceil(((padding ?? USUAL_PADDING) * box) / 2);
  if (radius <= MAX_RADIUS) return { box, pixelSize, radius };
  // 800 is the largest side within the limit that suits the FFT.
  if (padding === undefined && box <= 800) return { box, pixelSize, radius: 400 };
  throw new InputError(`a box of ${box} would be padded to ${2 * radius}, and the limit is ${2 * MAX_RADIUS}.`);
}

/** Frequencies with x from 0, and y and z to either side. */
export function sumsOf({ radius }: Pick<Grid, "radius">): Logical {
  return { kind: "sums", count: 1, shape: [2 * radius + 1, 2 * radius + 1, radius + 1] };
}

/** Frequencies with u from 0 and v to either side, and a margin of `taps` all round. */
export function samplesOf(count: number, box: number, taps: number): Logical {
  return { kind: "sums", count, shape: [2 * (box >> 1) + 1 + 2 * taps, (box >> 1) + 1 + 2 * taps] };
}

/** How many of a particle's pixels, along each side, a voxel's window can cover. */
export function tapsOf(particle: Particle, grid: Grid): number {
  return Math.ceil(2 * WINDOW_RADIUS * densityOf(particle, grid).most);
}

/** The record of one of a particle's planes. `image` is the particle's place in its batch. */
export function planeOf(particle: Particle, grid: Grid, [across, up, view]: Matrix, image: number): number[] {
  const { inverse, most, least } = densityOf(particle, grid);
  return [
    ...mixed(across, inverse[0], up, inverse[1]),
    ...mixed(across, inverse[2], up, inverse[3]),
    ...mixed(view, 1 / WINDOW_RADIUS),
    1 / (WINDOW_RADIUS * most),
    (particle.box / 2 + WINDOW_RADIUS * most) / least,
    image,
  ];
}

/** Pixels of a spectrum for each voxel: as a matrix, and along the directions with most and fewest. */
interface Density {
  readonly inverse: readonly [number, number, number, number];
  readonly most: number;
  readonly least: number;
}

function densityOf({ box, pixelSize, optics }: Particle, grid: Grid): Density {
  const [a, b, c, d] = optics.magnification;
  const scale = (box * pixelSize) / (2 * grid.radius * grid.pixelSize) / (a * d - b * c);
  const [mean, spread] = [Math.hypot(a + d, b - c) / 2, Math.hypot(a - d, b + c) / 2];
  const inverse = [d * scale, -b * scale, -c * scale, a * scale] as const;
  return { inverse, most: scale * (mean + spread), least: scale * (mean - spread) };
}
