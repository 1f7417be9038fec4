/**
 * Transposes a row-major matrix. A kernel in JavaScript gets its configuration after its arguments.
 *
 * BLOCK_ROWS and BLOCK_COLS are the sides of the block that is finished before the next begins.
 * ALONG says whose rows the inner loop follows: those of "src" or of "dst".
 */
export function transpose(dst, src, rows, cols, { BLOCK_ROWS, BLOCK_COLS, ALONG }) {
  for (let top = 0; top < rows; top += BLOCK_ROWS) {
    for (let left = 0; left < cols; left += BLOCK_COLS) {
      const bottom = Math.min(top + BLOCK_ROWS, rows);
      const right = Math.min(left + BLOCK_COLS, cols);
      if (ALONG === "src") {
        for (let row = top; row < bottom; row++) {
          for (let col = left; col < right; col++) dst[col * rows + row] = src[row * cols + col];
        }
      } else {
        for (let col = left; col < right; col++) {
          for (let row = top; row < bottom; row++) dst[col * rows + row] = src[row * cols + col];
        }
      }
    }
  }
}
