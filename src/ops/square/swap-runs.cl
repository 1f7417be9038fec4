// Transposes squares in place without shared memory, for cells of several words and for many tiny squares. Either is
// a stack of `layers` squares of words. A group takes one tile through `span` layers. Strides are in words.
//
// ELEMENT_BYTES  Of a word: 1, 2, 4, 8 or 16.
// WG             Threads in a group.
// TILE           The side of a tile, in cells.
// ORDER, BAND    Which tile a group takes: see block-order.h.
// The last four reach it through its arguments and its launch.
#include "../element.h"
#include "block-order.h"

KERNEL void swap_runs(GLOBAL element *data, u64 layers, u64 layer_stride, u32 side, u64 row_stride, u64 cell_stride,
                      u32 span, u32 tile, u32 scheme, u32 band) {
  const u32 tiles = (side + tile - 1) / tile;
  const block_order order = {scheme, tiles, tiles, band};
  const u32 steps = (u32)block_count(order);
  const block_place place = block_at(order, GROUP(0) % steps);
  const u64 first = (u64)(GROUP(0) / steps) * span;
  const u32 depth = layers - first < span ? (u32)(layers - first) : span;
  const u32 width = tile < side ? tile : side, cells = place.x > place.y ? 0 : width * width;

  for (u32 item = THREAD(0); item < cells * depth; item += THREADS(0)) {
    // Neighbouring threads take neighbouring words.
    const u32 layer = layer_stride == 1 ? item % depth : item / cells;
    const u32 cell = layer_stride == 1 ? item / depth : item % cells;
    const u32 y = place.y * tile + cell / width, x = place.x * tile + cell % width;
    if (x >= y || y >= side) continue;
    GLOBAL element *const square = data + (first + layer) * layer_stride;
    const element held = square[y * row_stride + x * cell_stride];
    square[y * row_stride + x * cell_stride] = square[x * row_stride + y * cell_stride];
    square[x * row_stride + y * cell_stride] = held;
  }
}
