// The electric potential on a cubic grid of spacing 1. An atom is x, y, z and a charge.
//
// DEPTH        Planes for each thread, which share their distances along x and y.
// IN_CONSTANT  Whether the atoms are in constant memory. In CUDA, whether they are read through the read-only cache.
// UNROLL       Of the loop over atoms.
// IN, COMPUTE, SUM, OUT  Precisions.
#include "../tiles.h"
#include "layouts.h"

typedef SCALAR(COMPUTE) real;
typedef VECTOR(COMPUTE) reals;

#if IN_CONSTANT
#define ATOMS CONSTANT STORED(IN) *restrict
#else
#define ATOMS GLOBAL STORED(IN) *
#endif

KERNEL void coulomb(GLOBAL STORED(OUT) *potential, ATOMS atoms, int count, int side) {
  const int x = INDEX(0) * LANES, y = INDEX(1), z = INDEX(2) * DEPTH;
  if (x >= side || y >= side) return;
  real steps[LANES];
  EACH(lane, LANES) steps[lane] = x + lane;
  const reals across = LOAD_LANES(LANES, steps);
  VECTOR(SUM) sums[DEPTH];
  EACH(plane, DEPTH) sums[plane] = SPLAT(SUM, 0);
  UNROLLED_BY(UNROLL) for (int at = 0; at < count; at++) {
    real atom[4];
    EACH(field, 4) atom[field] = TO(COMPUTE, LOAD(IN, FIELD(atoms, at, field, count)));
    const reals dx = across - atom[0], flat = TO_VECTOR(COMPUTE, dx * dx + (y - atom[1]) * (y - atom[1]));
    EACH(plane, DEPTH) {
      const real dz = z + plane - atom[2];
      sums[plane] = TO_VECTOR(SUM, sums[plane] + TO_VECTOR(SUM, atom[3] * RSQRT(COMPUTE, flat + dz * dz)));
    }
  }
  EACH(plane, DEPTH)
    if (z + plane < side) STORE_SOME(OUT, potential + ((z + plane) * side + y) * side + x, sums[plane], side - x);
}
