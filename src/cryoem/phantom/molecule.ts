// A molecule of Gaussian blobs, whose map and projections are both exact. Lengths are in pixels.
import type { Random } from "../../index.js";
import { dot, type Matrix, mixed, times, type Vector } from "../geometry/rotation.js";

export interface Blob {
  readonly centre: Vector;
  readonly sigma: number;
}

const DOMAINS = 7;
const BLOBS = 280;
/** No blob's centre is further out than this share of the box. */
const REACH = 0.33;
/** A blob is drawn this many deviations wide. */
const WIDTH = 4.5;

/** Small blobs in domains of unlike sizes, so that it has detail up to Nyquist and no two views are alike. */
export function moleculeOf(box: number, symmetry: readonly Matrix[], random: Random): Blob[] {
  const within = (radius: number): Vector => {
    for (;;) {
      const point: Vector = [2 * random.float() - 1, 2 * random.float() - 1, 2 * random.float() - 1];
      if (dot(point, point) <= 1) return mixed(point, radius);
    }
  };
  const domains = Array.from({ length: DOMAINS }, (_, index) => {
    const radius = box * (0.05 + 0.012 * index);
    return { middle: within(REACH * box - radius), radius };
  });
  return Array.from({ length: Math.max(DOMAINS, BLOBS / symmetry.length) }, (_, index): Blob[] => {
    const { middle, radius } = domains[index % DOMAINS]!;
    const [centre, sigma] = [mixed(middle, 1, within(radius), 1), 0.9 + 0.5 * random.float()];
    return symmetry.map((rotation) => ({ centre: times(centre, rotation), sigma }));
  }).flat();
}

export function mapOf(blobs: readonly Blob[], box: number): Float32Array {
  const map = new Float32Array(box ** 3);
  for (const { centre, sigma } of blobs) {
    const [first, profile] = profileOf(centre[2], sigma, box);
    for (const [index, height] of profile.entries())
      draw(map.subarray((first + index) * box * box), box, centre[0], centre[1], sigma, height);
  }
  return map;
}

/** Adds the sums along the matrix's last row to `image`. Moving that by `origin` would centre it. */
export function project(
  blobs: readonly Blob[],
  [across, up]: Matrix,
  origin: readonly number[],
  image: Float32Array,
  box: number,
): void {
  for (const { centre, sigma } of blobs)
    draw(
      image,
      box,
      dot(across, centre) - origin[0]!,
      dot(up, centre) - origin[1]!,
      sigma,
      sigma * Math.sqrt(2 * Math.PI),
    );
}

function draw(image: Float32Array, box: number, x: number, y: number, sigma: number, height: number): void {
  const [[left, across], [top, down]] = [profileOf(x, sigma, box), profileOf(y, sigma, box)];
  for (let row = 0; row < down.length; row++) {
    const [start, factor] = [(top + row) * box + left, height * down[row]!];
    for (let column = 0; column < across.length; column++) image[start + column]! += factor * across[column]!;
  }
}

/** The first pixel that a blob touches along an axis, and its values from there. */
function profileOf(place: number, sigma: number, box: number): [number, number[]] {
  const middle = place + (box >> 1);
  const [first, values] = [Math.max(0, Math.ceil(middle - WIDTH * sigma)), [] as number[]];
  for (let at = first; at < box && at <= middle + WIDTH * sigma; at++)
    values.push(Math.exp(-0.5 * ((at - middle) / sigma) ** 2));
  return [first, values];
}
