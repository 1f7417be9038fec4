// How well two clouds of points overlap: the sum over all pairs of exp(-distance^2 / the sum of their spreads). A cloud
// has rows of x, y and spread. `total` must start at 0.
//
// TILE_X  Vectors of the first cloud for each thread.
// SPAN    Points of the second cloud for each group.
// STAGE   Whether those are first copied to shared memory.
// UNROLL  Of the loop over them.
#include "../tiles.h"

KERNEL void expdist(GLOBAL float *total, GLOBAL const float *restrict first, GLOBAL const float *restrict second, int m,
                    int n) {
  SHARED float parts[GROUP_SIZE], staged[STAGE ? SPAN : 1][3];
  const int start = GROUP(1) * SPAN, count = min(SPAN, n - start);
#if STAGE
  TOGETHER(other, count) EACH(field, 3) staged[other][field] = second[field * n + start + other];
  BARRIER();
#endif
#define OWN(x) VECTOR_AT(x, TILE_X)
  floats own[TILE_X][3], sums[TILE_X];
  EACH(x, TILE_X) {
    EACH(field, 3) own[x][field] = LOAD_SOME(float32, first + field * m + OWN(x), m - OWN(x));
    sums[x] = 0;
  }
  UNROLLED_BY(UNROLL) for (int other = THREAD(1); other < count; other += block_size_y) {
    float point[3];
    EACH(field, 3) point[field] = STAGE ? staged[other][field] : second[field * n + start + other];
    EACH(x, TILE_X) {
      const floats dx = own[x][0] - point[0], dy = own[x][1] - point[1];
      sums[x] += EXP(float32, -(dx * dx + dy * dy) * RECIPROCAL(float32, own[x][2] + point[2]));
    }
  }
  // Lanes past the end of the cloud have no spread.
  floats sum = 0;
  EACH(x, TILE_X) sum += IF_LESS(float32, 0, own[x][2], sums[x], 0);
  SUM_OVER_GROUP(parts, SUM_OF_LANES(float32, sum))
  if (RANK == 0) atomic_add_float(total, parts[0]);
}
