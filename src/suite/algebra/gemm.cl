// C = A B, row-major, where A is m by k and B is k by n.
//
// ROWS, VECTORS     The rows, and vectors of columns, that a thread sums in registers.
// STRIDED           Whether its vectors are a group's width apart, rather than neighbours.
// DEPTH             Steps along k between barriers.
// STAGE_A, STAGE_B  Whether that much of each factor is first copied to shared memory, with PAD more in A's rows.
// UNROLL            Of the loop over those steps.
#include "../tiles.h"

#define WIDTH (block_size_x * VECTORS * LANES)
#define HEIGHT (block_size_y * ROWS)
#define ROW(y) ((int)THREAD(1) * ROWS + (y))
#define COLUMN(x) ((int)(STRIDED ? (x) * block_size_x + THREAD(0) : THREAD(0) * VECTORS + (x)) * LANES)

#define OF_A(y, step)                                                                                                  \
  (STAGE_A ? staged_a[ROW(y) * (DEPTH + PAD) + step] : a[min(ROW(y), height - 1) * k + first + step])
#define OF_B(step, x, width)                                                                                           \
  (STAGE_B ? staged_b[step * (WIDTH / LANES) + COLUMN(x) / LANES]                                                      \
           : LOAD_SOME(float32, b + (first + step) * n + COLUMN(x), width))

// `width` is a constant wherever the whole tile is inside C, so that the loads there have no branch.
#define ADD_STEPS(width)                                                                                               \
  UNROLLED_BY(UNROLL) for (int step = 0; step < depth; step++) {                                                       \
    floats across[VECTORS];                                                                                            \
    EACH(x, VECTORS) across[x] = OF_B(step, x, width);                                                                 \
    EACH(y, ROWS) {                                                                                                    \
      const float down = OF_A(y, step);                                                                                \
      EACH(x, VECTORS) sums[y][x] += down * across[x];                                                                 \
    }                                                                                                                  \
  }

KERNEL void gemm(GLOBAL float *restrict c, GLOBAL const float *restrict a, GLOBAL const float *restrict b, int m, int n,
                 int k) {
  SHARED float staged_a[STAGE_A ? HEIGHT * (DEPTH + PAD) : 1];
  SHARED floats staged_b[STAGE_B ? DEPTH * WIDTH / LANES : 1];
  const int left = GROUP(0) * WIDTH, top = GROUP(1) * HEIGHT, width = n - left, height = m - top;
  a += top * k, b += left, c += top * n + left;
  floats sums[ROWS][VECTORS];
  EACH(y, ROWS) EACH(x, VECTORS) sums[y][x] = 0;

  for (int first = 0; first < k; first += DEPTH) {
    const int depth = min(DEPTH, k - first);
    if (STAGE_A) TOGETHER(at, HEIGHT * DEPTH / LANES) {
      const int y = at / (DEPTH / LANES), step = at % (DEPTH / LANES) * LANES;
      const floats part = LOAD_SOME(float32, a + min(y, height - 1) * k + first + step, depth - step);
      STORE_VECTOR(float32, staged_a + y * (DEPTH + PAD) + step, part);
    }
    if (STAGE_B) TOGETHER(at, depth * (WIDTH / LANES)) {
      const int step = at / (WIDTH / LANES), x = at % (WIDTH / LANES) * LANES;
      staged_b[at] = LOAD_SOME(float32, b + (first + step) * n + x, width - x);
    }
#if STAGE_A || STAGE_B
    BARRIER();
#endif
    if (STAGE_B || width >= WIDTH) ADD_STEPS(LANES)
    else ADD_STEPS(width - COLUMN(x))
#if STAGE_A || STAGE_B
    BARRIER();
#endif
  }
  EACH(y, ROWS) EACH(x, VECTORS)
    if (ROW(y) < height) STORE_SOME(float32, c + ROW(y) * n + COLUMN(x), sums[y][x], width - COLUMN(x));
}
