// `out` is `in` turned over its diagonal. A group takes a square of side TILE.
//
// STAGE         Whether the square goes through shared memory, with PAD more in each row. Both sides then move in rows.
// ALONG_OUTPUT  Without that, whether the threads follow the output's rows rather than the input's.
// SKEW          Whether groups are taken along diagonals, which spreads them over the memory's channels.
#include "../tiles.h"

#define OVER_SQUARE                                                                                                    \
  for (int y = THREAD(1); y < TILE; y += block_size_y)                                                                 \
    for (int x = THREAD(0) * LANES; x < TILE; x += block_size_x * LANES)

KERNEL void transpose(GLOBAL float *restrict out, GLOBAL const float *restrict in, int rows, int columns) {
  const int left = GROUP(0) * TILE, top = (SKEW ? (GROUP(0) + GROUP(1)) % GROUPS(1) : GROUP(1)) * TILE;
  const int width = columns - left, height = rows - top;
  in += top * columns + left;
  out += left * rows + top;
  float lanes[LANES];
#if STAGE
  SHARED float square[TILE][TILE + PAD];
  OVER_SQUARE if (y < height) STORE_VECTOR(float32, &square[y][x], LOAD_SOME(float32, in + y * columns + x, width - x));
  BARRIER();
#endif
#if STAGE || ALONG_OUTPUT
  OVER_SQUARE if (y < width && x < height) {
#if STAGE
    EACH(lane, LANES) lanes[lane] = square[x + lane][y];
#else
    EACH(lane, LANES) lanes[lane] = in[min(x + lane, height - 1) * columns + y];
#endif
    STORE_SOME(float32, out + y * rows + x, LOAD_VECTOR(float32, lanes), height - x);
  }
#else
  OVER_SQUARE if (y < height) {
    STORE_VECTOR(float32, lanes, LOAD_SOME(float32, in + y * columns + x, width - x));
    EACH(lane, LANES) if (x + lane < width) out[(x + lane) * rows + y] = lanes[lane];
  }
#endif
}
