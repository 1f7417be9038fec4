// c[m] = a[m] * b[m] for many small row-major matrices, whose sides HEIGHT, WIDTH and DEPTH are known when compiling.
//
// ROWS    Rows of c that are summed in registers at once.
// VECTOR  Columns in a register. The last vector of a row moves back to fit, and so computes some columns again.
// UNROLL  Steps of the sum in one pass of its loop: 1 or 4. Other loops are kept rolled, which compiles far quicker.
// AHEAD   How many matrices ahead to prefetch; 0 leaves that to the hardware.
#include <stddef.h>

#if VECTOR == 1
typedef float vector;
#else
typedef float vector __attribute__((vector_size(4 * VECTOR), aligned(4)));
#endif

static inline int least(int a, int b) { return a < b ? a : b; }

static inline void prefetch(const float *from, int count) {
#pragma GCC unroll 1
  for (int i = 0; i < count; i += 16) __builtin_prefetch(from + i);
}

static inline void multiply_tile(float *restrict c, const float *restrict a, const float *restrict b) {
  vector sums[ROWS] = {0};
#if UNROLL == 4
#pragma GCC unroll 4
#else
#pragma GCC unroll 1
#endif
  for (int k = 0; k < DEPTH; k++)
    for (int i = 0; i < ROWS; i++) sums[i] += a[i * DEPTH + k] * *(const vector *)(b + k * WIDTH);
  for (int i = 0; i < ROWS; i++) *(vector *)(c + i * WIDTH) = sums[i];
}

void multiply(float *restrict c, const float *restrict a, const float *restrict b, int count) {
#pragma omp parallel for schedule(dynamic, 1024)
  for (size_t m = 0; m < (size_t)count; m++) {
    if (AHEAD) {
      prefetch(a + (m + AHEAD) * HEIGHT * DEPTH, HEIGHT * DEPTH);
      prefetch(b + (m + AHEAD) * DEPTH * WIDTH, DEPTH * WIDTH);
    }
#pragma GCC unroll 1
    for (int top = 0; top < HEIGHT; top += ROWS)
#pragma GCC unroll 1
      for (int left = 0; left < WIDTH; left += VECTOR) {
        const size_t row = m * HEIGHT + least(top, HEIGHT - ROWS), column = least(left, WIDTH - VECTOR);
        multiply_tile(c + row * WIDTH + column, a + row * DEPTH, b + m * DEPTH * WIDTH + column);
      }
  }
}
