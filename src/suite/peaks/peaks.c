// peaks.cl for the CPU's vectors. There are COUNT values.
#include "../lanes.h"

#define OVER_SPANS _Pragma("omp parallel for schedule(dynamic)") for (int span = 0; span < COUNT; span += SPAN)
#define OVER_SPAN for (int turn = 0; turn < SPAN / (CHAINS * LANES); turn++)
#define AT(chain) (span + (STREAMS ? (chain) * (SPAN / CHAINS) + turn * LANES : (turn * CHAINS + (chain)) * LANES))

void read_all(float *restrict found, const float *restrict values) {
  OVER_SPANS {
    floats sums[CHAINS] = {0};
    OVER_SPAN EACH(chain, CHAINS) sums[chain] += LOAD_VECTOR(float32, values + AT(chain));
    EACH(chain, CHAINS - 1) sums[0] += sums[chain + 1];
    const int mark = SUM_OF_LANES(float32, sums[0]);
    if (mark > 0) found[mark - 1] = 1;
  }
}

void copy_all(float *restrict copies, const float *restrict values) {
  OVER_SPANS OVER_SPAN EACH(chain, CHAINS)
    STORE_VECTOR(float32, copies + AT(chain), LOAD_VECTOR(float32, values + AT(chain)));
}

void compute_all(float *restrict results, const float *restrict values, float one, int rounds) {
  OVER_SPANS OVER_SPAN {
    floats x[CHAINS];
    EACH(chain, CHAINS) x[chain] = LOAD_VECTOR(float32, values + AT(chain));
    for (int pass = 0; pass < rounds; pass++) EACH(chain, CHAINS) x[chain] = x[chain] * one + one;
    EACH(chain, CHAINS) STORE_VECTOR(float32, results + AT(chain), x[chain]);
  }
}
