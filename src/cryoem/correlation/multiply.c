// For each pair, one spectrum times the conjugate of another. Each may be several, such as rings, whose products are added.
#include "../maths.h"

void multiply(complex_t *products, const complex_t *firsts, const complex_t *seconds, const float (*pairs)[2], int length, int parts, int count) {
#pragma omp parallel for if (WORTH_THREADS(count, parts * length))
  for (int pair = 0; pair < count; pair++) {
    complex_t *restrict to = products + (size_t)pair * length;
    const complex_t *a = firsts + (size_t)pairs[pair][0] * parts * length, *b = seconds + (size_t)pairs[pair][1] * parts * length;
    for (int at = 0; at < length; at++) to[at] = correlated(a[at], b[at]);
    for (int part = 1; part < parts; part++)
      for (int at = 0; at < length; at++) {
        const complex_t more = correlated(a[part * length + at], b[part * length + at]);
        to[at].re += more.re, to[at].im += more.im;
      }
  }
}
