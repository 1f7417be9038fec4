// Turns spectra into what is inserted: each value centred and times its CTF, beside the square of that as its weight.
#include "../particles/transfer.h"

typedef struct {
  float re, im, weight, zero;
} sample;

void weigh(sample *samples, const complex_t *spectra, const transfer *transfers, const aberration *aberrations, int box, int taps, int count) {
  const int radius = box / 2, columns = radius + 1, width = columns + 2 * taps, height = 2 * radius + 1 + 2 * taps;
#pragma omp parallel for
  for (int image = 0; image < count; image++) {
    const transfer t = transfers[image];
    sample *centre = samples + ((size_t)image * height + radius + taps) * width + taps;
    memset(samples + (size_t)image * height * width, 0, sizeof(sample) * height * width);
    // At an even box's highest frequency a value and its mirror image are one, so no shift can be applied to it.
    for (int v = -(box - 1) / 2; v <= (box - 1) / 2; v++) {
      const int length = 1 + least((box - 1) / 2, (int)__builtin_sqrtf(box * box / 4.f - v * v));
      const complex_t *from = spectra + ((size_t)image * box + row_of(v, box)) * columns;
      const aberration *there = aberrations + row_of(v, box) * columns;
      sample *restrict row = centre + v * width;
      float ctf[columns];
      ctf_along(ctf, &t, there, v, length);
      for (int u = 0; u < length; u++) {
        const complex_t value = restored(from[u], &t, there[u], u, v);
        const float factor = t.state == PREMULTIPLIED ? 1 : t.state == FLIPPED ? magnitude(ctf[u]) : ctf[u];
        row[u] = (sample){factor * value.re, factor * value.im, ctf[u] * ctf[u], 0};
      }
      for (int u = 1; u <= least(taps, length - 1); u++) centre[-v * width - u] = (sample){row[u].re, -row[u].im, row[u].weight, 0};
    }
  }
}
