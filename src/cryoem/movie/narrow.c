// Keeps the low frequencies of spectra but their means, under a Gaussian. `sigma` is in cycles for each pixel of the large ones.
#include "../maths.h"

void narrow(complex_t *small, const complex_t *large, int count, int rows, int columns, int large_rows, int large_columns, float sigma) {
  const int width = columns / 2 + 1;
  float across[width];
  for (int u = 0; u < width; u++) across[u] = __builtin_expf(-0.5f * u * u / (sigma * large_columns * sigma * large_columns));
#pragma omp parallel for if (WORTH_THREADS(count * rows, width))
  for (int line = 0; line < count * rows; line++) {
    const int v = frequency_of(line % rows, rows);
    const float down = __builtin_expf(-0.5f * v * v / (sigma * large_rows * sigma * large_rows));
    const complex_t *from = large + ((size_t)(line / rows) * large_rows + row_of(v, large_rows)) * (large_columns / 2 + 1);
    complex_t *restrict to = small + (size_t)line * width;
    for (int u = 0; u < width; u++) to[u] = (complex_t){down * across[u] * from[u].re, down * across[u] * from[u].im};
    if (v == 0) to[0] = (complex_t){0, 0};
  }
}
