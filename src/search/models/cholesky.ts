/**
 * The lower triangular L with L Lᵀ = A, for a symmetric positive definite A that may grow by a row at a time.
 *
 * @example
 * const x = Cholesky.factor(Float64Array.of(4, 2, 2, 3), 2)?.solve(Float64Array.of(2, 1));
 */
export class Cholesky {
  /** Row i begins at i (i + 1) / 2, so that a new row moves nothing. */
  private packed = new Float64Array(64);
  private rows = 0;

  /** Reads the lower triangle of a row-major matrix. `undefined` if it is not positive definite. */
  static factor(matrix: Float64Array, size: number): Cholesky | undefined {
    const factor = new Cholesky();
    for (let row = 0; row < size; row++) if (!factor.append(matrix.subarray(row * size))) return undefined;
    return factor;
  }

  get size(): number {
    return this.rows;
  }

  /**
   * Extends A by a row, of which `size + 1` entries are read: the last is on the diagonal.
   * Returns false, and changes nothing, if A would no longer be positive definite.
   */
  append(row: Float64Array): boolean {
    const { rows } = this;
    const start = (rows * (rows + 1)) / 2;
    if (start + rows >= this.packed.length) {
      const grown = new Float64Array(2 * this.packed.length);
      grown.set(this.packed);
      this.packed = grown;
    }
    const added = this.solveLower(row, this.packed.subarray(start, start + rows));
    const pivot = row[rows]! - dot(added, added);
    if (!(pivot > 0)) return false;
    this.packed[start + rows] = Math.sqrt(pivot);
    this.rows++;
    return true;
  }

  /** Solves L x = b. `x` may be `b` itself. */
  solveLower(b: Float64Array, x: Float64Array = new Float64Array(this.rows)): Float64Array {
    for (let row = 0; row < this.rows; row++) x[row] = this.nextUnknown(row, b[row]!, x);
    return x;
  }

  /** One step of `solveLower`: x at `row`, from b at `row` and the entries of x before it. */
  nextUnknown(row: number, b: number, x: ArrayLike<number>): number {
    const { packed } = this;
    const start = (row * (row + 1)) / 2;
    // Searches spend most of their time here. With four sums, no addition waits for the one before it.
    let first = 0;
    let second = 0;
    let third = 0;
    let fourth = 0;
    let column = 0;
    for (let at = start; column + 4 <= row; column += 4, at += 4) {
      first += packed[at]! * x[column]!;
      second += packed[at + 1]! * x[column + 1]!;
      third += packed[at + 2]! * x[column + 2]!;
      fourth += packed[at + 3]! * x[column + 3]!;
    }
    for (; column < row; column++) first += packed[start + column]! * x[column]!;
    return (b - first - second - third - fourth) / packed[start + row]!;
  }

  /** The lower triangle of A's inverse, row-major. */
  inverse(): Float64Array {
    const { packed, rows } = this;
    // Row j of `columns` is column j of L's inverse, which is zero above the diagonal.
    const columns = new Float64Array(rows * rows);
    for (let j = 0, base = 0; j < rows; j++, base += rows) {
      for (let row = j; row < rows; row++) {
        const start = (row * (row + 1)) / 2;
        let rest = row === j ? 1 : 0;
        for (let k = j; k < row; k++) rest -= packed[start + k]! * columns[base + k]!;
        columns[base + row] = rest / packed[start + row]!;
      }
    }
    const inverse = new Float64Array(rows * rows);
    for (let i = 0; i < rows; i++) {
      for (let j = 0; j <= i; j++) {
        let sum = 0;
        for (let k = i; k < rows; k++) sum += columns[i * rows + k]! * columns[j * rows + k]!;
        inverse[i * rows + j] = sum;
      }
    }
    return inverse;
  }

  /** Solves Lᵀ x = b. `x` may be `b` itself. */
  solveUpper(b: Float64Array, x: Float64Array = new Float64Array(this.rows)): Float64Array {
    const { packed, rows } = this;
    x.set(b.subarray(0, rows));
    for (let row = rows - 1; row >= 0; row--) {
      const start = (row * (row + 1)) / 2;
      const value = x[row]! / packed[start + row]!;
      x[row] = value;
      for (let column = 0; column < row; column++) x[column]! -= packed[start + column]! * value;
    }
    return x;
  }

  /** Solves A x = b. */
  solve(b: Float64Array): Float64Array {
    const x = this.solveLower(b);
    return this.solveUpper(x, x);
  }

  /** The natural logarithm of A's determinant. */
  logDeterminant(): number {
    let sum = 0;
    for (let row = 0; row < this.rows; row++) sum += Math.log(this.packed[(row * (row + 3)) / 2]!);
    return 2 * sum;
  }
}

/** The inner product, over the length of `a`. */
export function dot(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let index = 0; index < a.length; index++) sum += a[index]! * b[index]!;
  return sum;
}
