import { CholeskyDecomposition, Matrix } from "ml-matrix";

/** Along x and y. */
export type Shift = readonly [number, number];

/** Unknowns by number, each with its factor. */
export type Terms = readonly (readonly [number, number])[];

export interface Equation {
  readonly terms: Terms;
  readonly value: Shift;
}

const DEVIATIONS = 3;
/** The median length of a vector of two standard normal parts. */
const MEDIAN_LENGTH = Math.sqrt(2 * Math.LN2);
/** In pixels. Equations that fit this well are never outliers. */
const CLOSE = 0.1;
const PASSES = 4;

/**
 * Solves for x and y, and again without the equations that are off by over three standard deviations. Those are judged by the
 * median, which the outliers do not inflate. Each of `priors` should be near 0, and together they must settle all unknowns.
 */
export function solveRobustly(unknowns: number, equations: readonly Equation[], priors: readonly Terms[]): Shift[] {
  const settled = priors.map((terms): Equation => ({ terms, value: [0, 0] }));
  let solution = solve(unknowns, [...equations, ...settled]);
  for (let pass = 1; pass < PASSES; pass++) {
    const errors = equations.map(({ terms, value }) => {
      const [x, y] = sumOf(terms, solution);
      return Math.hypot(x - value[0], y - value[1]);
    });
    const limit = Math.max(CLOSE, (DEVIATIONS * errors.toSorted((a, b) => a - b)[errors.length >> 1]!) / MEDIAN_LENGTH);
    solution = solve(unknowns, [...equations.filter((_, index) => errors[index]! <= limit), ...settled]);
  }
  return solution;
}

export function sumOf(terms: Terms, values: readonly Shift[]): Shift {
  let [x, y] = [0, 0];
  for (const [unknown, factor] of terms) {
    x += factor * values[unknown]![0];
    y += factor * values[unknown]![1];
  }
  return [x, y];
}

function solve(unknowns: number, equations: readonly Equation[]): Shift[] {
  const normal = Array.from({ length: unknowns }, () => new Float64Array(unknowns));
  const right = Array.from({ length: unknowns }, (): [number, number] => [0, 0]);
  for (const { terms, value } of equations) {
    for (const [row, factor] of terms) {
      for (const term of terms) normal[row]![term[0]]! += factor * term[1];
      right[row]![0] += factor * value[0];
      right[row]![1] += factor * value[1];
    }
  }
  return new CholeskyDecomposition(new Matrix(normal)).solve(new Matrix(right)).to2DArray() as unknown as Shift[];
}
