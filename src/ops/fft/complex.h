// Complex numbers in vectors: one number in each lane, with the real parts apart from the imaginary ones.
//
// ELEMENT_BYTES  4 or 8.
#pragma once
#define LANES 16
#include "../simd.h"

#if ELEMENT_BYTES == 4
typedef float real;
#else
typedef double real;
#endif

typedef real reals __attribute__((vector_size(SIDE * ELEMENT_BYTES)));
typedef real unaligned __attribute__((vector_size(SIDE * ELEMENT_BYTES), aligned(ELEMENT_BYTES), may_alias));
typedef struct {
  reals re, im;
} complexes;

INLINE complexes plus(complexes a, complexes b) { return (complexes){a.re + b.re, a.im + b.im}; }
INLINE complexes minus(complexes a, complexes b) { return (complexes){a.re - b.re, a.im - b.im}; }
// a + ib and a - ib.
INLINE complexes plus_i(complexes a, complexes b) { return (complexes){a.re - b.im, a.im + b.re}; }
INLINE complexes minus_i(complexes a, complexes b) { return (complexes){a.re + b.im, a.im - b.re}; }
INLINE complexes conjugate(complexes a) { return (complexes){a.re, -a.im}; }
INLINE complexes scaled(complexes a, real by) { return (complexes){a.re * by, a.im * by}; }
INLINE complexes turned(complexes a, real re, real im) {
  return (complexes){a.re * re - a.im * im, a.re * im + a.im * re};
}
INLINE complexes times(complexes a, complexes b) {
  return (complexes){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

// Parts are separated within each 16 bytes, which is cheap, so lane j holds number NUMBER_IN(j) of those in memory.
#define PARTED(j, part, unused) ((j) / NEAR * NEAR + (j) % (NEAR / 2) * 2 + (part) + (j) % NEAR / (NEAR / 2) * SIDE)
#define NUMBER_IN(j) (PARTED(j, 0, 0) / 2)

INLINE complexes load(const real *from) {
  const vector a = (vector)((const unaligned *)from)[0], b = (vector)((const unaligned *)from)[1];
  return (complexes){(reals)SHUFFLED(vector, SIDE, a, b, PARTED, 0, 0),
                     (reals)SHUFFLED(vector, SIDE, a, b, PARTED, 1, 0)};
}

INLINE void store(real *to, complexes x) {
  ((unaligned *)to)[0] = (reals)SHUFFLED(vector, SIDE, (vector)x.re, (vector)x.im, ZIPPED, 0, 0);
  ((unaligned *)to)[1] = (reals)SHUFFLED(vector, SIDE, (vector)x.re, (vector)x.im, ZIPPED, 1, 0);
}

// Turns numbers k and n - k of the transform of pairs of reals into those of the reals' own transform, doubled. With
// the conjugate factor it goes the other way.
INLINE void untangle(complexes *low, complexes *high, complexes factor) {
  const complexes sum = plus(*low, conjugate(*high)), odd = times(minus(*low, conjugate(*high)), factor);
  *low = plus(sum, odd);
  *high = (complexes){sum.re - odd.re, odd.im - sum.im};
}
