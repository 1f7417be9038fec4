// The most that a device can read, copy and compute. A group takes SPAN values.
//
// CHAINS   Vectors that a thread works on at once.
// STREAMS  Whether those are in separate parts of the span, rather than a group's width apart.
#include "../tiles.h"

#define STRIDE (block_size_x * LANES)
#define OVER_SPAN for (int turn = 0; turn < SPAN / (CHAINS * STRIDE); turn++)
#define AT(chain)                        \
  (GROUP(0) * SPAN + THREAD(0) * LANES + \
   (STREAMS ? (chain) * (SPAN / CHAINS) + turn * STRIDE : (turn * CHAINS + (chain)) * STRIDE))

// The values are tiny, but for a few whole numbers far apart, which are reported.
KERNEL void read_all(GLOBAL float *restrict found, GLOBAL const float *restrict values) {
  floats sums[CHAINS];
  EACH(chain, CHAINS) sums[chain] = 0;
  OVER_SPAN EACH(chain, CHAINS) sums[chain] += LOAD_SOME(float32, values + AT(chain), LANES);
  EACH(chain, CHAINS - 1) sums[0] += sums[chain + 1];
  const int mark = SUM_OF_LANES(float32, sums[0]);
  if (mark > 0) found[mark - 1] = 1;
}

KERNEL void copy_all(GLOBAL float *restrict copies, GLOBAL const float *restrict values) {
  OVER_SPAN EACH(chain, CHAINS)
    STORE_SOME(float32, copies + AT(chain), LOAD_SOME(float32, values + AT(chain), LANES), LANES);
}

KERNEL void compute_all(GLOBAL float *restrict results, GLOBAL const float *restrict values, float one, int rounds) {
  OVER_SPAN {
    floats x[CHAINS];
    EACH(chain, CHAINS) x[chain] = LOAD_SOME(float32, values + AT(chain), LANES);
    UNROLLED_BY(8) for (int pass = 0; pass < rounds; pass++) EACH(chain, CHAINS) x[chain] = x[chain] * one + one;
    EACH(chain, CHAINS) STORE_SOME(float32, results + AT(chain), x[chain], LANES);
  }
}
