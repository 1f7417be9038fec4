// The forward transform of one line in each lane: in place, by decimation in time, from the order of `Line.places`.
#pragma once
#include "butterflies.h"
#include "program.h"

#define APART static __attribute__((noinline))

// A part of a line that is this small goes through all its passes before the next part is touched.
enum { NEAREST_CACHE_BYTES = 16384 };

#define FIRST_PASS(n)                                                                                                  \
  APART void first##n(complexes *x, const complexes *end) {                                                            \
    for (; x < end; x += n) dft##n(x, 1);                                                                              \
  }
#define LATER_PASS(n)                                                                                                  \
  APART void later##n(complexes *x, const complexes *end, size_t span, const real *twiddles) {                         \
    for (; x < end; x += (n - 1) * span)                                                                               \
      for (const real *w = twiddles; w < twiddles + 2 * (n - 1) * span; w += 2 * (n - 1), x++) {                       \
        complexes y[n];                                                                                                \
        y[0] = x[0];                                                                                                   \
        UNROLLED for (int j = 1; j < n; j++) y[j] = turned(x[j * span], w[2 * j - 2], w[2 * j - 1]);                   \
        dft##n(y, 1);                                                                                                  \
        UNROLLED for (int j = 0; j < n; j++) x[j * span] = y[j];                                                       \
      }                                                                                                                \
  }
// As in radices.ts.
#define LATER_RADICES(f) f(2) f(3) f(4) f(5) f(6) f(7) f(8)
#define FIRST_RADICES(f) f(4) f(5) f(6) f(7) f(8) f(12) f(16)
FIRST_RADICES(FIRST_PASS)
LATER_RADICES(LATER_PASS)

static void transform(const char *tables, const Line *line, complexes *x, complexes *spare);

// By the definition, two pairs of outputs at a time, so that eight sums are under way.
APART void direct_prime(complexes *x, size_t span, size_t prime, const real *roots, complexes *spare) {
  const size_t half = prime / 2;
  const complexes first = x[0];
  complexes total = first;
  for (size_t j = 0; j < half; j++) {
    const complexes a = x[(j + 1) * span], b = x[(prime - 1 - j) * span];
    spare[2 * j] = plus(a, b), spare[2 * j + 1] = minus(a, b);
    total = plus(total, plus(a, b));
  }
  x[0] = total;
  for (size_t k = 1; k <= half; k += 2) {
    complexes even[2] = {first, first}, odd[2] = {0};
    for (size_t j = 0; j < half; j++, roots += 4) UNROLLED for (int i = 0; i < 2; i++) {
      even[i] = plus(even[i], scaled(spare[2 * j], roots[2 * i]));
      odd[i] = plus(odd[i], scaled(spare[2 * j + 1], roots[2 * i + 1]));
    }
    UNROLLED for (int i = 0; i < 2; i++)
      x[(k + i) * span] = plus_i(even[i], odd[i]), x[(prime - k - i) * span] = minus_i(even[i], odd[i]);
  }
}

// In the order of a generator's powers, the transform of a prime length is a cyclic convolution (Rader).
APART void convolved_prime(const char *tables, const Pass *pass, complexes *x, complexes *spare) {
  const Line *inner = AT(Line, pass->inner);
  const uint32_t *powers = AT(uint32_t, pass->powers), *places = AT(uint32_t, inner->places);
  const real *factors = AT(real, pass->factors);
  const size_t span = pass->span, count = pass->radix - 1, length = inner->length;
  complexes *a = spare, *b = a + length;
  const complexes first = x[0];
  for (size_t j = 0; j < count; j++) a[places[2 * j] / 2] = x[powers[j] * span];
  for (size_t j = count; j < length; j++) a[places[2 * j] / 2] = (complexes){0};
  transform(tables, inner, a, b + length);
  x[0] = plus(first, a[0]);
  for (size_t j = 0; j < length; j++) b[places[2 * j] / 2] = turned(a[j], factors[2 * j], factors[2 * j + 1]);
  b[0] = plus(b[0], first);
  transform(tables, inner, b, b + length);
  x[span] = b[0];
  for (size_t j = 1; j < count; j++) x[powers[j] * span] = b[length - count + j];
}

APART void run_pass(const char *tables, const Pass *pass, complexes *x, const complexes *end, complexes *spare) {
  const size_t radix = pass->radix, span = pass->span;
  const real *twiddles = AT(real, pass->twiddles);
#define FIRST_CASE(n) case n: first##n(x, end); return;
#define LATER_CASE(n) case n: later##n(x, end, span, twiddles); return;
  if (span == 1) switch (radix) { FIRST_RADICES(FIRST_CASE) }
  switch (radix) { LATER_RADICES(LATER_CASE) }
  for (; x < end; x += (radix - 1) * span)
    for (size_t at = 0; at < span; at++, x++) {
      const real *w = twiddles + 2 * (radix - 1) * at;
      if (at > 0) for (size_t j = 1; j < radix; j++) x[j * span] = turned(x[j * span], w[2 * j - 2], w[2 * j - 1]);
      if (pass->inner) convolved_prime(tables, pass, x, spare);
      else direct_prime(x, span, radix, AT(real, pass->factors), spare);
    }
}

APART void run_passes(const char *tables, const Pass *first, const Pass *last, complexes *x, complexes *spare) {
  const complexes *end = x + (size_t)last->radix * last->span;
  if (first < last && (end - x) * sizeof *x > NEAREST_CACHE_BYTES) {
    for (complexes *part = x; part < end; part += last->span) run_passes(tables, first, last - 1, part, spare);
    first = last;
  }
  for (; first <= last; first++) run_pass(tables, first, x, end, spare);
}

static void transform(const char *tables, const Line *line, complexes *x, complexes *spare) {
  if (line->count > 0) run_passes(tables, line->passes, line->passes + line->count - 1, x, spare);
}
