// Forward transforms of a few numbers, in registers. Each works in place on x[0], x[s], x[2s] and so on.
#pragma once
#include "complex.h"

#define TAU 6.283185307179586476925286766559

INLINE void dft2(complexes *x, int s) {
  const complexes a = x[0], b = x[s];
  x[0] = plus(a, b), x[s] = minus(a, b);
}

INLINE void dft3(complexes *x, int s) {
  const complexes sum = plus(x[s], x[2 * s]), middle = minus(x[0], scaled(sum, 0.5));
  const complexes side = scaled(minus(x[s], x[2 * s]), __builtin_sin(TAU / 3));
  x[0] = plus(x[0], sum), x[s] = minus_i(middle, side), x[2 * s] = plus_i(middle, side);
}

INLINE void dft4(complexes *x, int s) {
  const complexes a = plus(x[0], x[2 * s]), b = minus(x[0], x[2 * s]);
  const complexes c = plus(x[s], x[3 * s]), d = minus(x[s], x[3 * s]);
  x[0] = plus(a, c), x[s] = minus_i(b, d), x[2 * s] = minus(a, c), x[3 * s] = plus_i(b, d);
}

// Outputs k and n - k share their products.
#define ODD_DFT(n)                                                                                                     \
  INLINE void dft##n(complexes *x, int s) {                                                                            \
    const complexes first = x[0];                                                                                      \
    complexes sums[n / 2 + 1], gaps[n / 2 + 1];                                                                        \
    UNROLLED for (int j = 1; j <= n / 2; j++) {                                                                        \
      sums[j] = plus(x[j * s], x[(n - j) * s]), gaps[j] = minus(x[j * s], x[(n - j) * s]);                             \
      x[0] = plus(x[0], sums[j]);                                                                                      \
    }                                                                                                                  \
    UNROLLED for (int k = 1; k <= n / 2; k++) {                                                                        \
      complexes even = first, odd = scaled(gaps[1], __builtin_sin(TAU * k / n));                                       \
      UNROLLED for (int j = 1; j <= n / 2; j++) {                                                                      \
        even = plus(even, scaled(sums[j], __builtin_cos(TAU * (j * k % n) / n)));                                      \
        if (j > 1) odd = plus(odd, scaled(gaps[j], __builtin_sin(TAU * (j * k % n) / n)));                             \
      }                                                                                                                \
      x[k * s] = minus_i(even, odd), x[(n - k) * s] = plus_i(even, odd);                                               \
    }                                                                                                                  \
  }
ODD_DFT(5)
ODD_DFT(7)

INLINE void dft8(complexes *x, int s) {
  complexes even[4] = {x[0], x[2 * s], x[4 * s], x[6 * s]}, odd[4] = {x[s], x[3 * s], x[5 * s], x[7 * s]};
  dft4(even, 1), dft4(odd, 1);
  const complexes one = scaled(minus_i(odd[1], odd[1]), __builtin_sqrt(0.5));
  const complexes three = scaled(plus_i(odd[3], odd[3]), __builtin_sqrt(0.5));
  x[0] = plus(even[0], odd[0]), x[4 * s] = minus(even[0], odd[0]);
  x[s] = plus(even[1], one), x[5 * s] = minus(even[1], one);
  x[2 * s] = minus_i(even[2], odd[2]), x[6 * s] = plus_i(even[2], odd[2]);
  x[3 * s] = minus(even[3], three), x[7 * s] = plus(even[3], three);
}

// With no common factor, Good's order of the inputs and outputs leaves nothing to multiply by.
#define COPRIME_DFT(n, a, b)                                                                                           \
  INLINE void dft##n(complexes *x, int s) {                                                                            \
    complexes grid[n];                                                                                                 \
    UNROLLED for (int j = 0; j < n; j++) grid[j] = x[(j / b * b + j % b * a) % n * s];                                 \
    UNROLLED for (int j = 0; j < b; j++) dft##a(grid + j, b);                                                          \
    UNROLLED for (int j = 0; j < a; j++) dft##b(grid + j * b, 1);                                                      \
    UNROLLED for (int k = 0; k < n; k++) x[k * s] = grid[k % a * b + k % b];                                           \
  }
COPRIME_DFT(6, 2, 3)
COPRIME_DFT(12, 4, 3)

INLINE void dft16(complexes *x, int s) {
  complexes grid[16];
  UNROLLED for (int j = 0; j < 16; j++) grid[j] = x[j * s];
  UNROLLED for (int j = 0; j < 4; j++) dft4(grid + j, 4);
  UNROLLED for (int j = 5; j < 16; j++) {
    const int power = j / 4 * (j % 4);
    if (power == 4) grid[j] = (complexes){grid[j].im, -grid[j].re};
    else if (power > 0) grid[j] = turned(grid[j], __builtin_cos(TAU * power / 16), -__builtin_sin(TAU * power / 16));
  }
  UNROLLED for (int j = 0; j < 4; j++) dft4(grid + 4 * j, 1);
  UNROLLED for (int k = 0; k < 16; k++) x[k * s] = grid[k % 4 * 4 + k / 4];
}
