/** The transposition of a row-major matrix, in strips so that a large one does not take seconds. */
export function transposed(src: Float32Array, rows: number, cols: number): Float32Array {
  const dst = new Float32Array(src.length);
  for (let top = 0; top < rows; top += 16) {
    for (let col = 0; col < cols; col++) {
      for (let row = top; row < Math.min(top + 16, rows); row++) dst[col * rows + row] = src[row * cols + col]!;
    }
  }
  return dst;
}
