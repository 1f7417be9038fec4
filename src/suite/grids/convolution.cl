// Each pixel of `out` is the weighted sum of a square of `image`, whose side is FILTER. So that vectors need no care at
// the edge, the image has 16 spare elements at its end.
//
// TILE_X, TILE_Y  Vectors and rows for each thread.
// STAGE           Whether the group's part of the image is first copied to shared memory, with PAD more in each row.
// SLIDE           Whether a row of the image is read once and used for all of a thread's rows.
// UNROLL          Of the loop along the filter's rows.
// IN, WEIGHTS, SUM, OUT  Precisions.
#include "../tiles.h"

#define WIDTH (block_size_x * TILE_X * LANES)
#define HEIGHT (block_size_y * TILE_Y)
#define STAGED_VECTORS CEILING(WIDTH + FILTER - 1, LANES)
#define PITCH (STAGED_VECTORS * LANES + PAD)

// The vector of the image at (x, y) in the group's part. Past the edge any value will do.
#define FETCHED(x, y)                                                                                                  \
  TO_VECTOR(SUM, LOAD_VECTOR(IN, image + min(top + (y), height + FILTER - 2) * pitch + min(left + (x), pitch - 1)))

KERNEL void convolve(GLOBAL STORED(OUT) *restrict out, GLOBAL const STORED(IN) *restrict image,
                     CONSTANT STORED(WEIGHTS) *restrict weights, int width, int height) {
  const int left = GROUP(0) * WIDTH, top = GROUP(1) * HEIGHT, pitch = width + FILTER - 1;
  const int first_row = THREAD(1) * TILE_Y;
#define COLUMN(x) ((int)((x) * block_size_x + THREAD(0)) * LANES)
#if STAGE
  SHARED SCALAR(SUM) staged[HEIGHT + FILTER - 1][PITCH];
  for (int y = THREAD(1); y < HEIGHT + FILTER - 1; y += block_size_y)
    for (int x = THREAD(0) * LANES; x < WIDTH + FILTER - 1; x += block_size_x * LANES)
      STORE_LANES(LANES, FETCHED(x, y), &staged[y][x]);
  BARRIER();
#define PIXELS(x, y) LOAD_LANES(LANES, &staged[y][x])
#else
#define PIXELS FETCHED
#endif
#define ADD(x, y, pixels, j, i)                                                                                        \
  sums[y][x] = TO_VECTOR(SUM, sums[y][x] + (pixels) * TO(SUM, LOAD(WEIGHTS, weights + (j) * FILTER + (i))))

  VECTOR(SUM) sums[TILE_Y][TILE_X];
  EACH(y, TILE_Y) EACH(x, TILE_X) sums[y][x] = SPLAT(SUM, 0);
#if SLIDE
  UNROLLED_BY(UNROLL) for (int i = 0; i < FILTER; i++)
    EACH(row, TILE_Y + FILTER - 1) EACH(x, TILE_X) {
      const VECTOR(SUM) pixels = PIXELS(COLUMN(x) + i, first_row + row);
      EACH(y, TILE_Y) if (row >= y && row - y < FILTER) ADD(x, y, pixels, row - y, i);
    }
#else
  for (int j = 0; j < FILTER; j++)
    UNROLLED_BY(UNROLL) for (int i = 0; i < FILTER; i++)
      EACH(y, TILE_Y) EACH(x, TILE_X) ADD(x, y, PIXELS(COLUMN(x) + i, first_row + y + j), j, i);
#endif
  EACH(y, TILE_Y) EACH(x, TILE_X) {
    const int row = top + first_row + y, column = left + COLUMN(x);
    if (row < height) STORE_SOME(OUT, out + row * width + column, sums[y][x], width - column);
  }
}
