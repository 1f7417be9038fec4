// Keeps the low frequencies of particles, moved and with the CTF's sign taken out. `filter` has a factor for each squared
// radius.
#include "../particles/transfer.h"

void shrink(complex_t *small, const complex_t *spectra, const transfer *transfers, const aberration *aberrations, const float *filter, int side,
            int box, int count) {
  const int half = side / 2, columns = box / 2 + 1;
#pragma omp parallel for
  for (int image = 0; image < count; image++) {
    const transfer t = transfers[image];
    memset(small + (size_t)image * side * (half + 1), 0, sizeof *small * side * (half + 1));
    for (int v = 1 - half; v < half; v++) {
      const complex_t *from = spectra + ((size_t)image * box + row_of(v, box)) * columns;
      const aberration *there = aberrations + row_of(v, box) * columns;
      complex_t *to = small + ((size_t)image * side + row_of(v, side)) * (half + 1);
      float ctf[half];
      ctf_along(ctf, &t, there, v, half);
      for (int u = 0; u * u + v * v < half * half; u++) {
        const complex_t value = restored(from[u], &t, there[u], u, v);
        const float factor = filter[u * u + v * v] * (t.state == MODULATED && ctf[u] < 0 ? -1 : 1);
        to[u] = (complex_t){factor * value.re, factor * value.im};
      }
    }
  }
}
