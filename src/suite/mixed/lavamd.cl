// The potential and the force at each particle, from those in its box and the 26 around. A group takes a box of
// PARTICLES. `places` has rows of x, y and z, and `fields` of the potential and the force's x, y and z.
//
// STAGE   Whether a neighbouring box is first copied to shared memory.
// UNROLL  Of the loop over its particles.
// SUM     The precision of the sums.
#define ITEMS CEILING(PARTICLES, block_size_x * LANES)
#include "items.h"

KERNEL void lavamd(GLOBAL STORED(OUT) *restrict fields, GLOBAL const STORED(IN) *restrict places,
                   GLOBAL const STORED(IN) *restrict charges, int side) {
  SHARED real staged[STAGE ? PARTICLES : 1][4];
  const int n = side * side * side * PARTICLES, box = GROUP(0), first = box * PARTICLES, end = first + PARTICLES;
  reals own[ITEMS][3];
  VECTOR(SUM) sums[ITEMS][4];
#define OWN(item) (first + (int)((item) * block_size_x + THREAD(0)) * LANES)
#define GIVEN(at, field) TO(COMPUTE, LOAD(IN, (field) < 3 ? places + (field) * n + (at) : charges + (at)))
  EACH(item, ITEMS) {
    EACH(axis, 3) own[item][axis] = READ(IN, places + axis * n, OWN(item), end);
    EACH(field, 4) sums[item][field] = SPLAT(SUM, 0);
  }
  for (int neighbour = 0; neighbour < 27; neighbour++) {
    const int x = box % side + neighbour % 3 - 1, y = box / side % side + neighbour / 3 % 3 - 1;
    const int z = box / side / side + neighbour / 9 - 1, start = ((z * side + y) * side + x) * PARTICLES;
    const int count = min(x, min(y, z)) >= 0 && max(x, max(y, z)) < side ? PARTICLES : 0;
#if STAGE
    BARRIER();
    TOGETHER(other, count) EACH(field, 4) staged[other][field] = GIVEN(start + other, field);
    BARRIER();
#endif
    UNROLLED_BY(UNROLL) for (int other = 0; other < count; other++) {
      real theirs[4];
      EACH(field, 4) theirs[field] = STAGE ? staged[other][field] : GIVEN(start + other, field);
      EACH(item, ITEMS) {
        reals gap[3];
        EACH(axis, 3) gap[axis] = ROUNDED(own[item][axis] - theirs[axis]);
        const reals square = ROUNDED(gap[0] * gap[0] + gap[1] * gap[1] + gap[2] * gap[2]);
        const reals potential = theirs[3] * EXP(COMPUTE, square * (real)-0.5);
        EACH(field, 4) {
          const reals term = field == 0 ? potential : potential * gap[max(field - 1, 0)];
          sums[item][field] = TO_VECTOR(SUM, sums[item][field] + TO_VECTOR(SUM, term));
        }
      }
    }
  }
  EACH(item, ITEMS) EACH(field, 4) WRITE(OUT, fields + field * n, OWN(item), end, sums[item][field]);
}
