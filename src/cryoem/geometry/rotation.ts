export type Vector = readonly [number, number, number];
/** By rows. */
export type Matrix = readonly [Vector, Vector, Vector];
/** RELION's rot, tilt and psi, in degrees: about z, the new y and the new z. */
export type Angles = readonly [number, number, number];

export const RADIANS: number = Math.PI / 180;
export const IDENTITY: Matrix = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];

export function dot(a: Vector, b: Vector): number {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

/** `a` times `p`, plus `b` times `q`. */
export function mixed(a: Vector, p: number, b: Vector = a, q: number = 0): Vector {
  return [a[0] * p + b[0] * q, a[1] * p + b[1] * q, a[2] * p + b[2] * q];
}

export function unit(a: Vector): Vector {
  return mixed(a, 1 / Math.hypot(...a));
}

/** A row times a matrix. */
export function times(row: Vector, [x, y, z]: Matrix): Vector {
  return mixed(mixed(x, row[0], y, row[1]), 1, z, row[2]);
}

export function product([x, y, z]: Matrix, second: Matrix): Matrix {
  return [times(x, second), times(y, second), times(z, second)];
}

/** Its rows are the image's x and y, and the direction of view, in the map's coordinates. */
export function matrixOf([rot, tilt, psi]: Angles): Matrix {
  const turned = (a: Vector, b: Vector, degrees: number): [Vector, Vector] => {
    const [cos, sin] = [Math.cos(degrees * RADIANS), Math.sin(degrees * RADIANS)];
    return [mixed(a, cos, b, sin), mixed(a, -sin, b, cos)];
  };
  const [x, y] = turned(IDENTITY[0], IDENTITY[1], rot);
  const [view, tilted] = turned(IDENTITY[2], x, tilt);
  return [...turned(tilted, y, psi), view];
}

/** The rot and tilt of a direction of view. */
export function anglesOfView([x, y, z]: Vector): [number, number] {
  return [Math.atan2(y, x) / RADIANS, Math.atan2(Math.hypot(x, y), z) / RADIANS];
}

export function rotationAbout(axis: Vector, radians: number): Matrix {
  const [x, y, z] = unit(axis);
  const [cos, sin] = [Math.cos(radians), Math.sin(radians)];
  const row = (along: number, rest: Vector): Vector => mixed([x, y, z], along * (1 - cos), rest, 1);
  return [row(x, [cos, -z * sin, y * sin]), row(y, [z * sin, cos, -x * sin]), row(z, [-y * sin, x * sin, cos])];
}

export function isSameRotation(a: Matrix, b: Matrix): boolean {
  return a.every((row, index) => dot(row, b[index]!) > 1 - 1e-9);
}
