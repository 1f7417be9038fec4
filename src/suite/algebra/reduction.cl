// A group sums SPAN of the n values.
//
// ITEMS   Sums that each thread keeps, so that one addition need not wait for the last.
// ATOMIC  Whether the group adds its sum to sums[0], which must start at 0. Otherwise it has a place of its own there,
//         for the next launch to sum.
#include "../tiles.h"

#define STRIDE (block_size_x * LANES)

KERNEL void reduce(GLOBAL float *sums, GLOBAL const float *restrict values, int n) {
  SHARED float parts[GROUP_SIZE];
  const int end = min(n, (int)(GROUP(0) + 1) * SPAN);
  floats own[ITEMS];
  EACH(item, ITEMS) own[item] = 0;
  int at = GROUP(0) * SPAN + THREAD(0) * LANES;
  for (; at + (ITEMS - 1) * STRIDE + LANES <= end; at += ITEMS * STRIDE)
    EACH(item, ITEMS) own[item] += LOAD_SOME(float32, values + at + item * STRIDE, LANES);
  for (; at < end; at += STRIDE) own[0] += LOAD_SOME(float32, values + at, end - at);
  EACH(item, ITEMS - 1) own[0] += own[item + 1];
  SUM_OVER_GROUP(parts, SUM_OF_LANES(float32, own[0]))
  if (RANK > 0) return;
  if (ATOMIC) atomic_add_float(sums, parts[0]);
  else sums[GROUP(0)] = parts[0];
}
