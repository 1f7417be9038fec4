// Transposes squares of elements in place. A group reads a tile and its mirror image into shared memory, row by row,
// and writes each to the other's place, row by row. Strides are in elements.
//
// ELEMENT_BYTES  1, 2, 4, 8 or 16.
// TILE           The side of a tile.
// COLUMNS, ROWS  The threads of a group. On a CPU a single one is best, since its loops are then plain ones.
// PAD            Elements added to each row in shared memory, so that a column is spread over the banks.
// ORDER, BAND    Which tile a group takes: see block-order.h. They are arguments.
#include "../element.h"
#include "block-order.h"

// Goes through this thread's share of a tile.
#define EACH_OWN(y, x, rows, columns)                                                                                  \
  for (u32 y = THREAD(1); y < rows; y += ROWS)                                                                         \
    for (u32 x = THREAD(0); x < columns; x += COLUMNS)

// Where a tile and its mirror image start, and the extents of the first.
typedef struct {
  u64 lower, upper;
  u32 rows, columns;
} tile_pair;

DEVICE u32 extent_from(u32 start, u32 side) { return side - start < TILE ? side - start : TILE; }

DEVICE tile_pair pair_of_group(u64 square_stride, u32 side, u64 row_stride, u32 scheme, u32 band) {
  const u32 tiles = (side + TILE - 1) / TILE;
  const block_order order = {scheme, tiles, tiles, band};
  const u32 steps = (u32)block_count(order);
  const block_place place = block_at(order, GROUP(0) % steps);
  const u64 square = GROUP(0) / steps * square_stride;
  const u32 top = place.y * TILE, left = place.x * TILE;
  // A rectangular order also starts groups above the main diagonal, which have nothing to do.
  const tile_pair pair = {square + top * row_stride + left, square + left * row_stride + top,
                          left > top ? 0 : extent_from(top, side), extent_from(left, side)};
  return pair;
}

KERNEL void swap_tiles(GLOBAL element *data, u64 square_stride, u32 side, u64 row_stride, u32 scheme, u32 band) {
  SHARED element lower[TILE][TILE + PAD];
  SHARED element upper[TILE][TILE + PAD];
  SHARED tile_pair found;
  // Divisions and a root cost more than moving an element, so only one thread does them.
  if (THREAD(0) == 0 && THREAD(1) == 0) found = pair_of_group(square_stride, side, row_stride, scheme, band);
  BARRIER();
  const tile_pair pair = found;
  EACH_OWN(y, x, pair.rows, pair.columns) lower[y][x] = data[pair.lower + y * row_stride + x];
  EACH_OWN(y, x, pair.columns, pair.rows) upper[y][x] = data[pair.upper + y * row_stride + x];
  BARRIER();
  // On the main diagonal, a thread writes the same value to the same place twice.
  EACH_OWN(y, x, pair.columns, pair.rows) data[pair.upper + y * row_stride + x] = lower[x][y];
  EACH_OWN(y, x, pair.rows, pair.columns) data[pair.lower + y * row_stride + x] = upper[x][y];
}
