// Functions without branches or calls, so that a compiler vectorises the loops that use them.
#pragma once
#include <stddef.h>
#include <string.h>

#define INLINE static inline __attribute__((always_inline))

// Whether a loop over so many rows or images, of so many values, would outlast the waking of other threads.
#define WORTH_THREADS(count, values) ((size_t)(count) * (values) >= 1 << 17)

typedef struct {
  float re, im;
} complex_t;

INLINE int least(int a, int b) { return a < b ? a : b; }
INLINE int most(int a, int b) { return a > b ? a : b; }
INLINE float magnitude(float x) { return __builtin_fabsf(x); }
INLINE int floor_of(float x) { return (int)x - ((float)(int)x > x); }

// Of an angle in turns, to within 4e-6.
INLINE float sine_of(float turns) {
  const float near = turns - (float)floor_of(turns + 0.5f);
  const float x = 6.28318531f * __builtin_copysignf(0.25f - magnitude(magnitude(near) - 0.25f), near), square = x * x;
  return x * (1 + square * (-1.f / 6 + square * (1.f / 120 + square * (-1.f / 5040 + square * (1.f / 362880)))));
}

INLINE complex_t turned(complex_t value, float turns) {
  const float cos = sine_of(turns + 0.25f), sin = sine_of(turns);
  return (complex_t){value.re * cos - value.im * sin, value.re * sin + value.im * cos};
}

// `a` times the conjugate of `b`.
INLINE complex_t correlated(complex_t a, complex_t b) {
  return (complex_t){a.re * b.re + a.im * b.im, a.im * b.re - a.re * b.im};
}

// A frequency's row in a spectrum of `rows`, and back.
INLINE int row_of(int frequency, int rows) { return frequency < 0 ? frequency + rows : frequency; }
INLINE int frequency_of(int row, int rows) { return 2 * row > rows ? row - rows : row; }
