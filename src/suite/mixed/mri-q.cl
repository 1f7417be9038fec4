// The matrix Q of magnetic resonance imaging: at each voxel, the sum over samples of weight * exp(2 pi i k . x).
// `voxels` has rows of x, y and z, and each of `samples` is k and its weight.
//
// UNROLL        Of the loop over samples.
// SAMPLES, SUM  The precisions of the samples and of the sums.
#include "items.h"

KERNEL void mri_q(GLOBAL STORED(OUT) *restrict q, GLOBAL const STORED(IN) *restrict voxels,
                  GLOBAL const STORED(SAMPLES) *restrict samples, int n, int count) {
  reals place[ITEMS][3];
  VECTOR(SUM) sums[ITEMS][2];
  EACH(item, ITEMS) {
    EACH(axis, 3) place[item][axis] = READ(IN, voxels + axis * n, PLACE(item), n);
    EACH(part, 2) sums[item][part] = SPLAT(SUM, 0);
  }
  UNROLLED_BY(UNROLL) for (int sample = 0; sample < count; sample++) {
    real k[4];
    EACH(field, 4) k[field] = TO(COMPUTE, LOAD(SAMPLES, samples + 4 * sample + field));
    EACH(item, ITEMS) {
      const reals turns = k[0] * place[item][0] + k[1] * place[item][1] + k[2] * place[item][2];
      const reals phase = ROUNDED(turns * (real)6.283185307179586);
      sums[item][0] = TO_VECTOR(SUM, sums[item][0] + TO_VECTOR(SUM, k[3] * COS(COMPUTE, phase)));
      sums[item][1] = TO_VECTOR(SUM, sums[item][1] + TO_VECTOR(SUM, k[3] * SIN(COMPUTE, phase)));
    }
  }
  EACH(item, ITEMS) EACH(part, 2) WRITE(OUT, q + part * n, PLACE(item), n, sums[item][part]);
}
