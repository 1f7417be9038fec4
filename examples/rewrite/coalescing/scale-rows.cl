// Multiplies each row of a row-major matrix by a factor of its own.
// A thread takes a whole row, so neighbouring threads are a row apart in memory.
#include <kernelsmith/gpu.h>

// kernelsmith: coalesce
KERNEL void scale_rows(GLOBAL float *dst, GLOBAL const float *src, GLOBAL const float *factors, int rows, int columns) {
  const int row = INDEX(0);
  if (row >= rows) return;
  const float factor = factors[row];
  for (int column = 0; column < columns; column++) {
    dst[row * columns + column] = factor * src[row * columns + column];
  }
}
