// A transform as fft.c runs it. program.h explains the members.

/** In the order of program.h. */
export const ARRAYS = ["src", "dst", "shared", "own"] as const;
export const SWEEPS = ["columns", "turn", "rows", "fromReal", "toReal"] as const;
export const MAPS = ["untangle", "tangle", "multiply", "copy", "mirror", "widen", "narrow"] as const;

export interface Place {
  readonly array: (typeof ARRAYS)[number];
  readonly offset?: number;
  readonly perItem?: number;
  readonly perSlab?: number;
  /** Default 2, for one complex number after another. */
  readonly stride?: number;
}

interface Move {
  readonly from: Place;
  readonly to: Place;
  readonly count: number;
  readonly scale?: number;
}

/** Transforms `count` lines of `length` in each slab. */
export interface Sweep extends Move {
  readonly kind: (typeof SWEEPS)[number];
  readonly length: number;
  readonly inverse: boolean;
  readonly slabs: number;
}

/** Maps `count` numbers of one line. */
export interface Mapping extends Move {
  readonly kind: (typeof MAPS)[number];
  readonly length?: number;
  /** What `multiply` multiplies by: the chirp for a length, or its spectrum. */
  readonly chirp?: { readonly length: number; readonly inverse: boolean; readonly isSpectrum: boolean };
}

export type Step = Sweep | Mapping;

export interface Stage {
  readonly items: number;
  readonly abreast?: number;
  readonly steps: readonly Step[];
  /** The reals that its steps use of the array "own". */
  readonly ownLength: number;
}

/** What the steps depend on, besides the transform. */
export interface Settings {
  readonly scalarBytes: number;
  readonly largestRadix: number;
  /** A long line is cut into rows and columns with about this many rows to a column. */
  readonly aspect: number;
}

export function isSweep(step: Step): step is Sweep {
  return "slabs" in step;
}

/** Of the complex line that a sweep has in each lane. */
export function laneLengthOf({ kind, length }: Sweep): number {
  return (kind === "fromReal" || kind === "toReal") && length % 2 === 0 ? length / 2 : length;
}
