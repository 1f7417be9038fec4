// The sum of n values.
//
// SPAN      Values that a thread takes at a time.
// STREAMS   Parts of a span that are read side by side. The processor fetches ahead in each.
// ITEMS     Vectors from each at a time, each with a sum of its own.
// PREFETCH  How many bytes ahead to ask for, or 0.
#include "../lanes.h"

#define STEP (ITEMS * LANES)

static float sum_of(const float *values, int n) {
  const int part = n / (STREAMS * STEP) * STEP;
  floats sums[STREAMS * ITEMS] = {0};
  for (int at = 0; at < part; at += STEP)
    EACH(stream, STREAMS) EACH(item, ITEMS) {
      const float *from = values + stream * part + at + item * LANES;
      if (PREFETCH && item * LANES % 16 == 0) __builtin_prefetch((const char *)from + PREFETCH);
      sums[stream * ITEMS + item] += LOAD_VECTOR(float32, from);
    }
  EACH(other, STREAMS * ITEMS - 1) sums[0] += sums[other + 1];
  float sum = SUM_OF_LANES(float32, sums[0]);
  for (int at = STREAMS * part; at < n; at++) sum += values[at];
  return sum;
}

void reduce(float *total, const float *values, int n) {
  float sum = 0;
#pragma omp parallel for schedule(dynamic) reduction(+ : sum)
  for (int start = 0; start < n; start += SPAN) sum += sum_of(values + start, least(SPAN, n - start));
  *total = sum;
}
