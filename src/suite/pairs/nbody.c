// nbody.cl for the CPU's vectors.
//
// ITEMS   Vectors of bodies that are pulled at once.
// UNROLL  Of the loop over those that pull.
#include "../lanes.h"
#include "layouts.h"

void nbody(float *restrict pulls, const float *restrict bodies, int n) {
#pragma omp parallel for schedule(dynamic)
  for (int first = 0; first < n; first += ITEMS * LANES) {
    floats place[ITEMS][3], pull[ITEMS][3] = {0};
    EACH(item, ITEMS) EACH(axis, 3) {
      float lanes[LANES];
      for (int lane = 0; lane < LANES; lane++)
        lanes[lane] = *FIELD(bodies, least(first + item * LANES + lane, n - 1), axis, n);
      place[item][axis] = LOAD_VECTOR(float32, lanes);
    }
    UNROLLED_BY(UNROLL) for (int other = 0; other < n; other++)
      EACH(item, ITEMS) {
        floats gap[3], square = SPLAT(float32, SOFTENING);
        EACH(axis, 3) {
          gap[axis] = *FIELD(bodies, other, axis, n) - place[item][axis];
          square += gap[axis] * gap[axis];
        }
        const floats nearness = RSQRT(float32, square);
        const floats strength = *FIELD(bodies, other, 3, n) * nearness * nearness * nearness;
        EACH(axis, 3) pull[item][axis] += gap[axis] * strength;
      }
    EACH(item, ITEMS) EACH(axis, 3) {
      const int at = first + item * LANES;
      STORE_SOME(float32, pulls + axis * n + at, pull[item][axis], n - at);
    }
  }
}
