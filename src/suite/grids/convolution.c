// convolution.cl for the CPU's vectors.
//
// TILE_X, TILE_Y  Vectors and rows that are summed at once, in registers.
// BAND            Tiles down the image that a thread takes at a time.
// SLIDE           Whether a row of the image is read once and used for all of a tile's rows.
#include "../lanes.h"

#define WIDTH (TILE_X * LANES)

// `inside` says that the whole tile is within the image, which spares the work of keeping it there.
INLINE void convolve_tile(float *restrict out, const float *restrict image, const float *restrict weights, int width,
                          int height, int left, int top, int inside) {
  const size_t pitch = width + FILTER - 1;
#define ROW(y) (inside ? top + (y) : least(top + (y), height + FILTER - 2))
#define COLUMN(x) (inside ? left + (x) * LANES : least(left + (x) * LANES, width - 1))
#define PIXELS(x, y, i) LOAD_VECTOR(float32, image + ROW(y) * pitch + COLUMN(x) + (i))
  floats sums[TILE_Y][TILE_X] = {0};
#if SLIDE
  NOT_UNROLLED for (int i = 0; i < FILTER; i++)
    EACH(row, TILE_Y + FILTER - 1) EACH(x, TILE_X) {
      const floats pixels = PIXELS(x, row, i);
      EACH(y, TILE_Y) if (row >= y && row - y < FILTER) sums[y][x] += pixels * weights[(row - y) * FILTER + i];
    }
#else
  NOT_UNROLLED for (int j = 0; j < FILTER; j++)
    EACH(i, FILTER) EACH(y, TILE_Y) EACH(x, TILE_X) sums[y][x] += PIXELS(x, y + j, i) * weights[j * FILTER + i];
#endif
  EACH(y, TILE_Y) EACH(x, TILE_X) {
    const int column = left + x * LANES;
    if (inside || top + y < height)
      STORE_SOME(float32, out + (size_t)(top + y) * width + column, sums[y][x], inside ? LANES : width - column);
  }
}

void convolve(float *restrict out, const float *restrict image, const float *restrict weights, int width, int height) {
#pragma omp parallel for schedule(dynamic)
  for (int band = 0; band < height; band += BAND * TILE_Y)
    for (int top = band; top < least(height, band + BAND * TILE_Y); top += TILE_Y) {
      int left = 0;
      if (top + TILE_Y <= height)
        for (; left + WIDTH <= width; left += WIDTH) convolve_tile(out, image, weights, width, height, left, top, 1);
      for (; left < width; left += WIDTH) convolve_tile(out, image, weights, width, height, left, top, 0);
    }
}
