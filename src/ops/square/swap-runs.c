// Transposes, in place, one square whose cells are longer than a line. Cells are swapped whole, with no shuffling.
//
// TILE        The side of a tile, in cells.
// ORDER, BAND The order of the tiles: see block-order.h.
// PREFETCH    Whether the cells of a tile's next row, and their mirror images, are fetched ahead.
// All are arguments, so that there is one build.
#include "../simd.h"
#include "block-order.h"

// Longer cells are cut into pieces, so that even a 2 x 2 square has work for every thread.
enum { PIECE_BYTES = 1 << 16, SHARE_BYTES = 1 << 19, FEWEST_SHARES = 3 };
// In a long piece the lines to fetch are further along it.
enum { LONG_BYTES = 4096, ALONG_BYTES = 1024 };

INLINE void swap_bytes(char *a, char *b, size_t bytes) {
  char from_a[LINE], from_b[LINE];
  memcpy(from_a, a, bytes), memcpy(from_b, b, bytes);
  memcpy(a, from_b, bytes), memcpy(b, from_a, bytes);
}

INLINE void swap_run(char *a, char *b, size_t bytes, size_t a_ahead, size_t b_ahead) {
  for (;; a += LINE, b += LINE, bytes -= LINE) {
    prefetch((const void *)((uintptr_t)a + a_ahead)), prefetch((const void *)((uintptr_t)b + b_ahead));
    if (bytes < LINE) break;
    swap_bytes(a, b, LINE);
  }
  UNROLLED for (size_t size = LINE / 2; size > 0; size /= 2)
    if (bytes & size) swap_bytes(a, b, size), a += size, b += size;
}

void swap_runs(char *data, uint64_t side, uint64_t cell_bytes, uint32_t tile, uint32_t scheme, uint32_t band,
               uint32_t fetching) {
  const size_t row_bytes = side * cell_bytes, tiles = (side + tile - 1) / tile;
  const block_order order = {scheme, (unsigned)tiles, (unsigned)tiles, band};
  const size_t pieces = (cell_bytes + PIECE_BYTES - 1) / PIECE_BYTES, steps = block_count(order) * pieces;
  const size_t shares = side * row_bytes / SHARE_BYTES + 1, share = (steps + shares - 1) / shares;
  const size_t lower_ahead = !fetching ? 0 : cell_bytes >= LONG_BYTES ? ALONG_BYTES : row_bytes;
  const size_t upper_ahead = !fetching ? 0 : cell_bytes >= LONG_BYTES ? ALONG_BYTES : cell_bytes;
#pragma omp parallel for schedule(dynamic, share) if (shares >= FEWEST_SHARES)
  for (size_t step = 0; step < steps; step++) {
    const block_place place = block_at(order, step / pieces);
    const size_t top = (size_t)place.y * tile, left = (size_t)place.x * tile;
    const size_t skipped = step % pieces * PIECE_BYTES, bytes = least(PIECE_BYTES, cell_bytes - skipped);
    for (size_t y = top; y < least(top + tile, side); y++)
      for (size_t x = left; x < least(left + tile, y); x++)
        swap_run(data + y * row_bytes + x * cell_bytes + skipped, data + x * row_bytes + y * cell_bytes + skipped,
                 bytes, lower_ahead, upper_ahead);
  }
}
