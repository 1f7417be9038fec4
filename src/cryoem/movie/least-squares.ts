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
const PASSES = 3;

/** The normal equations of a least-squares problem, for x and y at once. Choosing a field's stiffness solves hundreds. */
export class Normals {
  /** By rows, with the two right-hand sides as two more. */
  private readonly matrix: Float64Array;

  constructor(
    private readonly unknowns: number,
    equations: readonly Equation[] = [],
  ) {
    this.matrix = new Float64Array((unknowns + 2) * unknowns);
    for (const { terms, value } of equations) {
      for (const [row, factor] of [...terms, [unknowns, value[0]], [unknowns + 1, value[1]]] as const)
        for (const term of terms) this.matrix[row * unknowns + term[0]]! += factor * term[1];
    }
  }

  /** Each of these sums should be 0. */
  static ofPriors(unknowns: number, priors: readonly Terms[]): Normals {
    return new Normals(
      unknowns,
      priors.map((terms) => ({ terms, value: [0, 0] })),
    );
  }

  plus(other: Normals, weight: number = 1): Normals {
    const sum = new Normals(this.unknowns);
    for (let at = 0; at < sum.matrix.length; at++) sum.matrix[at] = this.matrix[at]! + weight * other.matrix[at]!;
    return sum;
  }

  /** By Cholesky's method, which also substitutes forwards as it passes the last two rows. */
  solve(): Shift[] {
    const n = this.unknowns;
    // Four rows go together, since a single sum would wait for each subtraction. Spare rows let the last four overrun.
    const lower = new Float64Array(this.matrix.length + 3 * n);
    lower.set(this.matrix);
    for (let column = 0; column < n; column++) {
      const [own, end] = [column * n, this.matrix.length];
      for (let row = own; row < end; row += 4 * n) {
        const at = row + column;
        let [a, b, c, d] = [lower[at]!, lower[at + n]!, lower[at + 2 * n]!, lower[at + 3 * n]!];
        for (let k = 0; k < column; k++) {
          const factor = lower[own + k]!;
          a -= lower[row + k]! * factor;
          b -= lower[row + n + k]! * factor;
          c -= lower[row + 2 * n + k]! * factor;
          d -= lower[row + 3 * n + k]! * factor;
        }
        [lower[at], lower[at + n], lower[at + 2 * n], lower[at + 3 * n]] = [a, b, c, d];
      }
      const pivot = Math.sqrt(lower[own + column]!);
      lower[own + column] = pivot;
      for (let row = own + n; row < end; row += n) lower[row + column]! /= pivot;
    }
    for (const side of [lower.subarray(n * n), lower.subarray(n * n + n)]) {
      for (let row = n - 1; row >= 0; row--) {
        side[row]! /= lower[row * n + row]!;
        for (let k = 0; k < row; k++) side[k]! -= lower[row * n + k]! * side[row]!;
      }
    }
    return Array.from({ length: n }, (_, at) => [lower[n * n + at]!, lower[n * n + n + at]!]);
  }
}

/**
 * Solves, and again without the equations that are off by over three standard deviations. Those are judged by the median,
 * which the outliers do not inflate. `prior` must settle all unknowns by itself.
 */
export function solveRobustly(unknowns: number, equations: readonly Equation[], prior: Normals): Shift[] {
  let solution = prior.plus(new Normals(unknowns, equations)).solve();
  for (let pass = 0; pass < PASSES; pass++) {
    const errors = equations.map((equation) => errorOf(equation, solution));
    const limit = Math.max(CLOSE, (DEVIATIONS * medianOf(errors)) / MEDIAN_LENGTH);
    solution = prior
      .plus(
        new Normals(
          unknowns,
          equations.filter((_, index) => errors[index]! <= limit),
        ),
      )
      .solve();
  }
  return solution;
}

export function medianOf(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1]!;
}

export function errorOf({ terms, value }: Equation, solution: readonly Shift[]): number {
  const [x, y] = sumOf(terms, solution);
  return Math.hypot(x - value[0], y - value[1]);
}

export function sumOf(terms: Terms, values: readonly Shift[]): Shift {
  let [x, y] = [0, 0];
  for (let at = 0; at < terms.length; at++) {
    const [factor, value] = [terms[at]![1], values[terms[at]![0]]!];
    x += factor * value[0];
    y += factor * value[1];
  }
  return [x, y];
}
