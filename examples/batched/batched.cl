// c[m] = a[m] * b[m] for many small row-major matrices, whose sides HEIGHT, WIDTH and DEPTH are known when compiling.
//
// ROWS      Rows of c that a work-item computes.
// VECTOR    Columns that it computes. The last tile of a row or column moves back to fit.
// MATRICES  Products in a work-group.
// STAGE     1 copies b to local memory first.
#include <kernelsmith/vectors.h>

typedef VECTOR_OF(float, VECTOR) vector;

enum { ACROSS = (WIDTH + VECTOR - 1) / VECTOR, TILES = ACROSS * ((HEIGHT + ROWS - 1) / ROWS) };

KERNEL void multiply(GLOBAL float *restrict c, GLOBAL const float *restrict a, GLOBAL const float *restrict b, int count) {
  // Work-items past the last matrix repeat it, so that all reach the barrier.
  const size_t m = min((int)INDEX(1), count - 1);
  const int tile = THREAD(0);
  const size_t row = m * HEIGHT + min(tile / ACROSS * ROWS, HEIGHT - ROWS);
  const int column = min(tile % ACROSS * VECTOR, WIDTH - VECTOR);
#if STAGE
  SHARED float staged[MATRICES][DEPTH * WIDTH];
  IN_SHARED float *right = staged[THREAD(1)];
  for (int i = tile; i < DEPTH * WIDTH; i += TILES) right[i] = b[m * DEPTH * WIDTH + i];
  BARRIER();
#else
  GLOBAL const float *right = b + m * DEPTH * WIDTH;
#endif
  vector sums[ROWS];
#pragma unroll
  for (int i = 0; i < ROWS; i++) sums[i] = 0;
  for (int k = 0; k < DEPTH; k++) {
    const vector factor = LOAD_LANES(VECTOR, right + k * WIDTH + column);
#pragma unroll
    for (int i = 0; i < ROWS; i++) sums[i] += a[(row + i) * DEPTH + k] * factor;
  }
#pragma unroll
  for (int i = 0; i < ROWS; i++) STORE_LANES(VECTOR, sums[i], c + (row + i) * WIDTH + column);
}
