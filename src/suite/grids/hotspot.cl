// `steps` steps of the heat on a chip, at most STEPS. The group holds its tile with a rim of STEPS cells, and each step
// spoils one more ring of that. No heat passes the chip's edge, which is the same as having its mirror image beyond.
//
// TILE_X, TILE_Y  Vectors and rows for each thread.
// STAGE_POWER     Whether the power too is kept in shared memory.
// UNROLL          Of the loop over a thread's rows.
#include "../tiles.h"

#define WIDTH (block_size_x * TILE_X * LANES)
#define HEIGHT (block_size_y * TILE_Y)
// A row has room for a vector that starts at its last cell.
#define PITCH (WIDTH + 2 * STEPS + LANES)
#define CELLS ((HEIGHT + 2 * STEPS) * PITCH)
// Deals out the vectors that are at least `ring` cells inside the rim.
#define WITHIN(ring)                                                                                                   \
  UNROLLED_BY(UNROLL) for (int y = (ring) + THREAD(1); y < HEIGHT + 2 * STEPS - (ring); y += block_size_y)             \
    for (int x = (ring) + THREAD(0) * LANES; x < WIDTH + 2 * STEPS - (ring); x += block_size_x * LANES)

DEVICE int mirrored(int at, int side) {
  if (at >= 0 && at < side) return at;
  const int folded = (at < 0 ? -1 - at : at) % (2 * side);
  return folded < side ? folded : 2 * side - 1 - folded;
}

DEVICE floats cells_at(GLOBAL const float *grid, int x, int y, int width, int height) {
  GLOBAL const float *row = grid + mirrored(y, height) * width;
  if (x >= 0 && x + LANES <= width) return LOAD_VECTOR(float32, row + x);
  float lanes[LANES];
  for (int lane = 0; lane < LANES; lane++) lanes[lane] = row[mirrored(x + lane, width)];
  return LOAD_VECTOR(float32, lanes);
}

KERNEL void hotspot(GLOBAL float *restrict after, GLOBAL const float *restrict before,
                    GLOBAL const float *restrict power, int width, int height, int steps) {
  SHARED float heat[2 * CELLS], staged[STAGE_POWER ? CELLS : 1];
  const int left = GROUP(0) * WIDTH - STEPS, top = GROUP(1) * HEIGHT - STEPS;
  WITHIN(0) {
    STORE_VECTOR(float32, heat + y * PITCH + x, cells_at(before, left + x, top + y, width, height));
    if (STAGE_POWER) STORE_VECTOR(float32, staged + y * PITCH + x, cells_at(power, left + x, top + y, width, height));
  }
  for (int ring = STEPS - steps + 1, turn = 0; ring <= STEPS; ring++, turn ^= 1) {
    BARRIER();
    WITHIN(ring) {
      IN_SHARED const float *here = heat + turn * CELLS + y * PITCH + x;
#define NEAR(offset) LOAD_VECTOR(float32, here + (offset))
      const floats own = NEAR(0), given = STAGE_POWER ? LOAD_VECTOR(float32, staged + y * PITCH + x)
                                                      : cells_at(power, left + x, top + y, width, height);
      const floats next = own + given + (float)ACROSS * (NEAR(-1) + NEAR(1) - 2 * own) +
                          (float)DOWN * (NEAR(-PITCH) + NEAR(PITCH) - 2 * own) +
                          (float)OUTWARD * ((float)AMBIENT - own);
      if (ring < STEPS) STORE_VECTOR(float32, heat + (turn ^ 1) * CELLS + y * PITCH + x, next);
      else if (top + y < height) STORE_SOME(float32, after + (top + y) * width + left + x, next, width - left - x);
    }
  }
}
