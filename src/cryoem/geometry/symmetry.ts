import { InputError } from "../../index.js";
import {
  dot,
  IDENTITY,
  isSameRotation,
  type Matrix,
  product,
  RADIANS,
  rotationAbout,
  times,
  type Vector,
} from "./rotation.js";

/** An order, and an axis. */
type Generator = readonly [number, Vector];

const MAX_ORDER = 99;
const GOLDEN = (1 + Math.sqrt(5)) / 2;
const Z: Vector = [0, 0, 1];
const ICOSAHEDRAL: readonly Generator[] = [
  [5, [1, 0, GOLDEN]],
  [2, Z],
];

// biome-ignore format: a table
const POLYHEDRAL: ReadonlyMap<string, readonly Generator[]> = new Map<string, readonly Generator[]>([
  ["T", [[3, Z], [2, [0, Math.SQRT2, 1]]]],
  ["O", [[4, Z], [3, [1, 1, 1]]]],
  ["I", ICOSAHEDRAL],
  ["I1", [[5, [GOLDEN, 0, -1]], [2, [1, 0, 0]]]],
  ["I2", ICOSAHEDRAL],
  ["I3", [[5, Z], [2, [-1, 0, GOLDEN]]]],
  ["I4", [[5, [2, 0, 1]], [2, [1, 0, GOLDEN]]]],
]);

/**
 * The rotations of a point group, with RELION's names and axes. The identity is first.
 *
 * @example
 * symmetryOf("D7").length; // 14
 */
export function symmetryOf(name: string): Matrix[] {
  const generators = generatorsOf(String(name).trim().toUpperCase());
  if (!generators)
    throw new InputError(`there is no symmetry ${name}. It is C1 to C99, D1 to D99, T, O, I, or I1 to I4.`);
  const steps = generators.map(([order, axis]) => rotationAbout(axis, (2 * Math.PI) / order));
  const group = [IDENTITY];
  for (const element of group) {
    for (const next of steps.map((step) => product(element, step)))
      if (!group.some((known) => isSameRotation(known, next))) group.push(next);
  }
  return group;
}

function generatorsOf(name: string): readonly Generator[] | undefined {
  const [, letter, digits] = /^([CD])(\d+)$/.exec(name) ?? [];
  const order = Number(digits);
  if (!(order >= 1 && order <= MAX_ORDER)) return POLYHEDRAL.get(name);
  const second: Generator[] = letter === "D" ? [[2, [1, 0, 0]]] : [];
  return [[order, Z], ...second];
}

/** Each rotation of a group is one of `copies` times one of `onGrid`, which take voxels to voxels. */
export function splitByGrid(group: readonly Matrix[]): { onGrid: Matrix[]; copies: Matrix[] } {
  const onGrid = group.filter((each) => each.flat().every((value) => Math.abs(value - Math.round(value)) < 1e-9));
  const copies: Matrix[] = [];
  for (const element of group) {
    const isCovered = copies.some((copy) => onGrid.some((each) => isSameRotation(product(copy, each), element)));
    if (!isCovered) copies.push(element);
  }
  return { onGrid, copies };
}

/** The least angle between two directions of view and their equivalents, in degrees. */
export function degreesBetween(a: Vector, b: Vector, group: readonly Matrix[]): number {
  const cosine = group.reduce((most, each) => Math.max(most, dot(times(a, each), b)), -1);
  return Math.acos(Math.min(1, cosine)) / RADIANS;
}
