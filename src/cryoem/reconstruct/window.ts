// The Kaiser-Bessel window of order 0: Lewitt, "Multidimensional digital image representations using generalized
// Kaiser-Bessel window functions". insertion.h repeats the radius and the table's length, and fits the same curve.

/** In voxels. */
export const WINDOW_RADIUS: number = 1.9;
export const TABLE_LENGTH: number = 4096;
const TAPER = 15;

/** The window, at squared distances from 0 to its radius's. */
export function windowTable(): Float32Array {
  const at = (index: number): number => bessel(TAPER * Math.sqrt(1 - index / (TABLE_LENGTH - 1))) / bessel(TAPER);
  return Float32Array.from({ length: TABLE_LENGTH }, (_, index) => at(index)).fill(0, -1);
}

/** What smoothing with the window has multiplied a map by, this share of the padded side from its centre. */
export function fadingAt(share: number): number {
  const transform = (square: number): number => {
    const root = Math.sqrt(square);
    return (Math.cosh(root) - Math.sinh(root) / root) / square;
  };
  return transform(TAPER ** 2 - (2 * Math.PI * WINDOW_RADIUS * share) ** 2) / transform(TAPER ** 2);
}

/** The modified Bessel function of order 0. */
function bessel(x: number): number {
  let sum = 0;
  for (let k = 1, term = 1; term > 1e-12 * sum; term *= (x / 2 / k++) ** 2) sum += term;
  return sum;
}
