// `count` small products, of M by K and K by N. A thread takes a vector of columns, in every block_size_y-th row, and a
// group takes block_size_z products.
//
// STAGE_A, STAGE_B  Whether the factors are first copied to shared memory, with PAD more in each row of A.
// HOLD_B            Whether a thread keeps its columns of B in registers.
// STAGE_C           Whether the results are gathered in shared memory, and stored together.
// UNROLL            Of the loop along K.
#include "../tiles.h"

// Has the group do `action` for each vector of `length` elements.
#define IN_VECTORS(length, action)                                                                                     \
  for (int at = RANK * LANES; at < (length); at += GROUP_SIZE * LANES) action

KERNEL void multiply_batch(GLOBAL float *restrict c, GLOBAL const float *restrict a, GLOBAL const float *restrict b,
                           int count) {
  // A vector may reach past the end of the last row.
  SHARED float staged_a[STAGE_A ? block_size_z * M * (K + PAD) : 1];
  SHARED float staged_b[STAGE_B ? block_size_z * K * N + LANES : 1];
  SHARED float staged_c[STAGE_C ? block_size_z * M * N + LANES : 1];
  const int first = GROUP(0) * block_size_z, here = min(block_size_z, count - first);
  const int own = THREAD(2), column = THREAD(0) * LANES;
  a += first * M * K, b += first * K * N, c += first * M * N;

  if (STAGE_A) TOGETHER(at, here * M * K) staged_a[PAD ? at / K * (K + PAD) + at % K : at] = a[at];
  if (STAGE_B)
    IN_VECTORS(here * K * N, STORE_VECTOR(float32, staged_b + at, LOAD_SOME(float32, b + at, here * K * N - at)));
#if STAGE_A || STAGE_B
  BARRIER();
#endif
#define WIDTH (N % LANES == 0 ? LANES : N - column)
#define OF_A(row, step) (STAGE_A ? staged_a[(own * M + (row)) * (K + PAD) + (step)] : a[(own * M + (row)) * K + (step)])
#define OF_B(step)                                                                                                     \
  (STAGE_B ? LOAD_VECTOR(float32, staged_b + (own * K + (step)) * N + column)                                          \
           : LOAD_SOME(float32, b + (own * K + (step)) * N + column, WIDTH))
  if (own < here) {
    floats held[HOLD_B ? K : 1];
    if (HOLD_B) EACH(step, K) held[step] = OF_B(step);
    for (int row = THREAD(1); row < M; row += block_size_y) {
      floats sum = 0;
      UNROLLED_BY(UNROLL) for (int step = 0; step < K; step++)
        sum += OF_A(row, step) * (HOLD_B ? held[step] : OF_B(step));
      const int at = (own * M + row) * N + column;
#if STAGE_C
      float lanes[LANES];
      STORE_VECTOR(float32, lanes, sum);
      EACH(lane, LANES) if (lane < WIDTH) staged_c[at + lane] = lanes[lane];
#else
      STORE_SOME(float32, c + at, sum, WIDTH);
#endif
    }
  }
#if STAGE_C
  BARRIER();
  IN_VECTORS(here * M * N, STORE_SOME(float32, c + at, LOAD_VECTOR(float32, staged_c + at), here * M * N - at));
#endif
}
