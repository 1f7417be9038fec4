// The prices of European calls and puts. `options` has rows of spot prices, strike prices and years. RATE is the
// interest, and VOLATILITY the spread of returns.
#include "items.h"

// The normal distribution's share below x, by Hart's rational function from "Computer Approximations".
DEVICE reals share_below(reals x) {
  const real above[] = {0.0352624965998911, 0.700383064443688, 6.37396220353165, 33.912866078383,
                        112.079291497871,   221.213596169931,  220.206867912376};
  const real below[] = {0.0883883476483184, 1.75566716318264, 16.064177579207,  86.7807322029461,
                        296.564248779674,   637.333633378831, 793.826512519948, 440.413735824752};
  const reals size = ABS(COMPUTE, x);
  reals numerator = SPLAT(COMPUTE, 0), denominator = numerator;
  EACH(power, 7) numerator = numerator * size + above[power];
  EACH(power, 8) denominator = denominator * size + below[power];
  const reals tail = ROUNDED(EXP(COMPUTE, size * size * (real)-0.5) * numerator * RECIPROCAL(COMPUTE, denominator));
  return IF_LESS(COMPUTE, x, 0, tail, ROUNDED(1 - tail));
}

KERNEL void black_scholes(GLOBAL STORED(OUT) *restrict prices, GLOBAL const STORED(IN) *restrict options, int n) {
  const real rate = RATE, volatility = VOLATILITY;
  EACH(item, ITEMS) {
    const int at = PLACE(item);
    // Lanes past the end are given harmless values, since logarithms of 0 can be slow.
    reals given[3];
    EACH(row, 3) {
      const reals value = READ(IN, options + row * n, at, n);
      given[row] = IF_LESS(COMPUTE, 0, value, value, 1);
    }
    const reals spot = given[0], strike = given[1], years = given[2];
    const reals spread = ROUNDED(volatility * SQRT(COMPUTE, years));
    const reals growth =
        LOG(COMPUTE, spot * RECIPROCAL(COMPUTE, strike)) + (rate + volatility * volatility / 2) * years;
    const reals d = ROUNDED(growth * RECIPROCAL(COMPUTE, spread));
    const reals discounted = ROUNDED(strike * EXP(COMPUTE, -rate * years));
    const reals call = ROUNDED(spot * share_below(d) - discounted * share_below(ROUNDED(d - spread)));
    WRITE(OUT, prices, at, n, call);
    WRITE(OUT, prices + n, at, n, ROUNDED(call - spot + discounted));
  }
}
