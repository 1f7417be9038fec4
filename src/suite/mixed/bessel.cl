// The modified Bessel function I0, as the sum of (x^2 / 4)^k / k!^2.
//
// TERMS  Where the series is cut.
// SUM    The precision of the sum. The terms are in COMPUTE.
#include "items.h"

KERNEL void bessel(GLOBAL STORED(OUT) *restrict y, GLOBAL const STORED(IN) *restrict x, int n) {
  EACH(item, ITEMS) {
    const int at = PLACE(item);
    const reals value = READ(IN, x, at, n), quarter = ROUNDED(value * value * (real)0.25);
    reals term = SPLAT(COMPUTE, 1);
    VECTOR(SUM) sum = SPLAT(SUM, 1);
    EACH(k, TERMS - 1) {
      term = ROUNDED(term * quarter * ((real)1 / ((k + 1) * (k + 1))));
      sum = TO_VECTOR(SUM, sum + TO_VECTOR(SUM, term));
    }
    WRITE(OUT, y, at, n, sum);
  }
}
