// Keeps a spectrum's low frequencies but its mean, under a Gaussian. `sigma` is in cycles for each pixel of the large image.
#include "../maths.h"

void narrow(complex_t *small, const complex_t *large, int rows, int columns, int large_rows, int large_columns, float sigma) {
  const int width = columns / 2 + 1;
  float across[width];
  for (int u = 0; u < width; u++) across[u] = __builtin_expf(-0.5f * u * u / (sigma * large_columns * sigma * large_columns));
#pragma omp parallel for
  for (int row = 0; row < rows; row++) {
    const int v = frequency_of(row, rows);
    const float down = __builtin_expf(-0.5f * v * v / (sigma * large_rows * sigma * large_rows));
    const complex_t *from = large + (size_t)row_of(v, large_rows) * (large_columns / 2 + 1);
    for (int u = 0; u < width; u++) small[(size_t)row * width + u] = (complex_t){down * across[u] * from[u].re, down * across[u] * from[u].im};
  }
  small[0] = (complex_t){0, 0};
}
