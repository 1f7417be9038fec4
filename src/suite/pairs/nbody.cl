// The pull of gravity on each of n bodies from all. A body is x, y, z and a mass, and `pulls` has rows of x, y and z.
// SOFTENING is added to each squared distance.
//
// ITEMS   Vectors of bodies for each thread.
// STAGE   How many bodies the group copies to shared memory at a time, or 0.
// UNROLL  Of the loop over those that pull.
#include "../tiles.h"
#include "layouts.h"

#define OWN(item) VECTOR_AT(item, ITEMS)

KERNEL void nbody(GLOBAL float *restrict pulls, GLOBAL const float *restrict bodies, int n) {
  SHARED float staged[STAGE ? STAGE : 1][4];
  floats place[ITEMS][3], pull[ITEMS][3];
  EACH(item, ITEMS) EACH(axis, 3) {
    float lanes[LANES];
    EACH(lane, LANES) lanes[lane] = *FIELD(bodies, min(OWN(item) + lane, n - 1), axis, n);
    place[item][axis] = LOAD_VECTOR(float32, lanes);
    pull[item][axis] = 0;
  }
  for (int first = 0; first < n; first += STAGE ? STAGE : n) {
    const int count = STAGE ? min(STAGE, n - first) : n;
#if STAGE
    BARRIER();
    TOGETHER(other, count) EACH(field, 4) staged[other][field] = *FIELD(bodies, first + other, field, n);
    BARRIER();
#endif
    UNROLLED_BY(UNROLL) for (int other = 0; other < count; other++) {
      float body[4];
      EACH(field, 4) body[field] = STAGE ? staged[other][field] : *FIELD(bodies, other, field, n);
      EACH(item, ITEMS) {
        floats gap[3], square = (float)SOFTENING;
        EACH(axis, 3) {
          gap[axis] = body[axis] - place[item][axis];
          square += gap[axis] * gap[axis];
        }
        const floats nearness = RSQRT(float32, square), strength = body[3] * nearness * nearness * nearness;
        EACH(axis, 3) pull[item][axis] += gap[axis] * strength;
      }
    }
  }
  EACH(item, ITEMS) EACH(axis, 3) STORE_SOME(float32, pulls + axis * n + OWN(item), pull[item][axis], n - OWN(item));
}
