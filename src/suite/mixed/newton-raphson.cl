// The positive root of a quartic, by ten of Newton's steps. `terms` has five rows of coefficients, the constant first.
//
// EARLY  The precision of the first five steps. The rest are in COMPUTE.
#include "items.h"

#define FIVE_STEPS(P, x)                                                                                               \
  {                                                                                                                    \
    VECTOR(P) a[5];                                                                                                    \
    EACH(power, 5) a[power] = TO_VECTOR(P, given[power]);                                                              \
    EACH(iteration, 5) {                                                                                               \
      const VECTOR(P) value = TO_VECTOR(P, (((a[4] * x + a[3]) * x + a[2]) * x + a[1]) * x + a[0]);                    \
      const VECTOR(P) slope = TO_VECTOR(P, ((4 * a[4] * x + 3 * a[3]) * x + 2 * a[2]) * x + a[1]);                     \
      x = TO_VECTOR(P, x - value * RECIPROCAL(P, slope));                                                              \
    }                                                                                                                  \
  }

KERNEL void newton_raphson(GLOBAL STORED(OUT) *restrict roots, GLOBAL const STORED(IN) *restrict terms, int n) {
  EACH(item, ITEMS) {
    const int at = PLACE(item);
    VECTOR(IN) given[5];
    EACH(power, 5) given[power] = LOAD_SOME(IN, terms + power * n + at, n - at);
    VECTOR(EARLY) guess = SPLAT(EARLY, 2);
    FIVE_STEPS(EARLY, guess)
    reals root = ROUNDED(guess);
    FIVE_STEPS(COMPUTE, root)
    WRITE(OUT, roots, at, n, root);
  }
}
