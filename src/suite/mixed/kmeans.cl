// For each point, the nearest of CLUSTERS centres, and its distance. `points` has a row for each of FEATURES.
//
// HOLD  Whether a point is kept in registers, rather than read again for each centre.
#include "items.h"

KERNEL void kmeans(GLOBAL STORED(OUT) *restrict distances, GLOBAL float *restrict labels,
                   GLOBAL const STORED(IN) *restrict points, GLOBAL const STORED(IN) *restrict centres, int n) {
  EACH(item, ITEMS) {
    const int at = PLACE(item);
    reals point[FEATURES], least = SPLAT(COMPUTE, 60000), label = SPLAT(COMPUTE, 0);
    if (HOLD) EACH(feature, FEATURES) point[feature] = READ(IN, points + feature * n, at, n);
    for (int cluster = 0; cluster < CLUSTERS; cluster++) {
      reals sum = SPLAT(COMPUTE, 0);
      EACH(feature, FEATURES) {
        const reals own = HOLD ? point[feature] : READ(IN, points + feature * n, at, n);
        const reals gap = own - TO(COMPUTE, LOAD(IN, centres + cluster * FEATURES + feature));
        sum = ROUNDED(sum + gap * gap);
      }
      label = IF_LESS(COMPUTE, sum, least, (real)cluster, label);
      least = IF_LESS(COMPUTE, sum, least, sum, least);
    }
    WRITE(OUT, distances, at, n, SQRT(COMPUTE, least));
    WRITE(float32, labels, at, n, label);
  }
}
