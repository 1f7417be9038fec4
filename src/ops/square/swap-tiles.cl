// Transposes squares of elements in place. A group reads a tile and its mirror image into shared memory, row by row,
// and writes each to the other's place, row by row. Strides are in elements.
//
// ELEMENT_BYTES  1, 2, 4, 8 or 16.
// TILE           The side of a tile, and the threads in a row of a group.
// ROWS           The rows of threads in a group.
// PAD            Elements added to each row in shared memory, so that a column is spread over the banks.
// ORDER, BAND    Which tile a group takes: see block-order.h. They are arguments.
#include "../gpu.h"
#include "block-order.h"

KERNEL void swap_tiles(GLOBAL element *data, u64 square_stride, u32 side, u64 row_stride, u32 scheme, u32 band) {
  SHARED element lower[TILE][TILE + PAD];
  SHARED element upper[TILE][TILE + PAD];
  const u32 tiles = (side + TILE - 1) / TILE;
  const block_order order = {scheme, tiles, tiles, band};
  const u32 steps = (u32)block_count(order);
  const block_place place = block_at(order, GROUP(0) % steps);
  GLOBAL element *const square = data + GROUP(0) / steps * square_stride;
  const u32 top = place.y * TILE, left = place.x * TILE, x = THREAD(0);
  // A rectangular order also starts groups above the main diagonal, which have nothing to do.
  const u32 end = place.x > place.y ? 0 : side;

  for (u32 pass = 0; pass < TILE / ROWS; pass++) {
    const u32 y = pass * ROWS + THREAD(1);
    if (top + y < end && left + x < end) lower[y][x] = square[(top + y) * row_stride + left + x];
    if (left + y < end && top + x < end) upper[y][x] = square[(left + y) * row_stride + top + x];
  }
  BARRIER();
  for (u32 pass = 0; pass < TILE / ROWS; pass++) {
    const u32 y = pass * ROWS + THREAD(1);
    if (top + y < end && left + x < end) square[(top + y) * row_stride + left + x] = upper[x][y];
    if (left + y < end && top + x < end && top != left) square[(left + y) * row_stride + top + x] = lower[x][y];
  }
}
