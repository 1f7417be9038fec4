export type Shape = Record<"m" | "n" | "k", number>;

/** Adds to `c` the product of `a`, which is m by k, and `b`, which is k by n. All are row-major. */
export function addProduct(c: Float64Array, a: Float32Array, b: Float32Array, { m, n, k }: Shape): void {
  // Four steps along k at once save most of the loads and stores of c, which halves the wait for a large reference.
  for (let row = 0; row < m; row++) {
    let step = 0;
    for (; step + 4 <= k; step += 4) {
      const [w = 0, x = 0, y = 0, z = 0] = a.subarray(row * k + step);
      for (let to = row * n, from = step * n, end = to + n; to < end; to++, from++)
        c[to]! += w * b[from]! + x * b[from + n]! + y * b[from + 2 * n]! + z * b[from + 3 * n]!;
    }
    for (; step < k; step++)
      for (let column = 0; column < n; column++) c[row * n + column]! += a[row * k + step]! * b[step * n + column]!;
  }
}
