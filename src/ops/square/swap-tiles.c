// Transposes squares of small cells in place. Each tile below the main diagonal is swapped with its mirror image, block
// by block, while the next pair of tiles is fetched row by row.
//
// CELL_BYTES  1 to 64. Cells of 1, 2, 4 and 8 bytes are transposed in vector registers.
// LANES       Cells in a vector. Fewer leave less over at the edge of a small square.
// STAGED      Whether whole blocks go through the stack (staged-block.h), which leaves LANES only the edges.
// TILE        The side of a tile, in cells.
// ORDER, BAND The order of the tiles: see block-order.h.
// PREFETCH    Whether the next pair is fetched ahead.
// The last four are arguments, so that their values share a build.
#include "block-order.h"
#include "swap-block.h"

// Threads take long runs of shares at first, so that they seldom meet on a line. A small array starts no threads.
enum { SHARE_BYTES = 1 << 18, THREADED_BYTES = 1 << 20 };
// Less than any tile.
enum { TINY_SIDE = 7 };

typedef struct {
  char *data;
  size_t count, square_bytes, side, row_bytes;
  // The first tile of each row and column has a side of its own, so that the others start on a line.
  size_t tile, first_tile;
  // Squares smaller than a tile are taken this many at a time.
  size_t depth;
  block_order order;
  size_t steps_each;
} grid;

// A tile of rows x columns cells and its mirror image, in each of `depth` squares.
typedef struct {
  char *lower, *upper;
  size_t rows, columns, depth;
} pair;

// Goes through the lines of some rows, `pace` of them at a time.
typedef struct {
  uintptr_t row, at;
  size_t rows, width, stride, pace;
} fetcher;

INLINE size_t parts_of(size_t whole, size_t part) { return (whole + part - 1) / part; }

INLINE size_t edge_of(const grid *g, size_t tile) {
  return tile == 0 ? 0 : least(g->first_tile + (tile - 1) * g->tile, g->side);
}

// The pair at `*step` or after it, which has no depth if there is none before `end`. A rectangular order also visits
// the tiles above the main diagonal, and those are passed over.
static pair next_pair(const grid *g, size_t *step, size_t end) {
  for (; *step < end; ++*step) {
    const block_place place = block_at(g->order, *step % g->steps_each);
    if (place.x > place.y) continue;
    const size_t square = *step / g->steps_each * g->depth, top = edge_of(g, place.y), left = edge_of(g, place.x);
    char *const start = g->data + square * g->square_bytes;
    ++*step;
    return (pair){start + top * g->row_bytes + left * CELL_BYTES, start + left * g->row_bytes + top * CELL_BYTES,
                  edge_of(g, place.y + 1) - top, edge_of(g, place.x + 1) - left, least(g->depth, g->count - square)};
  }
  return (pair){0};
}

// A fetcher that covers a tile in the given number of turns.
INLINE fetcher fetcher_of(const grid *g, const char *tile, size_t rows, size_t columns, size_t depth, size_t turns) {
  size_t width = columns * CELL_BYTES;
  if (depth > 1) width = depth * g->square_bytes, rows = g->square_bytes > g->row_bytes ? 1 : rows;
  const uintptr_t start = (uintptr_t)tile;
  const size_t lines = rows * (parts_of(width, LINE) + ((start | g->row_bytes) % LINE != 0));
  return (fetcher){start, start - start % LINE, rows, width, g->row_bytes, parts_of(lines, turns)};
}

INLINE void fetch_some(fetcher *f) {
  for (size_t line = 0; line < f->pace && f->rows > 0; line++) {
    prefetch((const void *)f->at);
    f->at += LINE;
    if (f->at < f->row + f->width) continue;
    f->rows--, f->row += f->stride;
    f->at = f->row - f->row % LINE;
  }
}

// Loops over so few cells would be all overhead, so the innermost goes through the squares.
static void swap_tiny_squares(pair now, size_t stride, size_t square_bytes) {
  for (size_t y = 1; y < now.rows; y++)
    for (size_t x = 0; x < y; x++)
      for (size_t at = 0; at < now.depth * square_bytes; at += square_bytes)
        swap_cells(now.lower + at + y * stride + x * CELL_BYTES, now.lower + at + x * stride + y * CELL_BYTES);
}

static void swap_pair(const grid *g, pair now, pair next) {
  if (g->side <= TINY_SIDE) {
    swap_tiny_squares(now, g->row_bytes, g->square_bytes);
    return;
  }
  const size_t stride = g->row_bytes, down = parts_of(now.rows, BLOCK);
  const int diagonal = now.lower == now.upper;
  const size_t turns = now.depth * (diagonal ? triangle_of(down) : down * parts_of(now.columns, BLOCK));
  fetcher lower = fetcher_of(g, next.lower, next.rows, next.columns, next.depth, turns);
  fetcher upper = fetcher_of(g, next.upper, next.lower == next.upper ? 0 : next.columns, next.rows, 1, turns);
  for (; now.depth > 0; now.depth--, now.lower += g->square_bytes, now.upper += g->square_bytes)
    for (size_t y = 0; y < now.rows; y += BLOCK)
      for (size_t x = 0; x < (diagonal ? y + 1 : now.columns); x += BLOCK) {
        fetch_some(&lower), fetch_some(&upper);
        swap_block(now.lower + y * stride + x * CELL_BYTES, now.upper + x * stride + y * CELL_BYTES, stride,
                   least(BLOCK, now.rows - y), least(BLOCK, now.columns - x));
      }
}

static size_t first_tile_of(const grid *g) {
  const size_t to_line = -(uintptr_t)g->data % LINE;
  const int rows_alike = (g->row_bytes | g->square_bytes) % LINE == 0;
  // In a small square, the ragged edges that this makes would cost more than it saves.
  const int worthwhile = g->side > g->tile && g->side >= 16 * BLOCK;
  return rows_alike && worthwhile && to_line > 0 && to_line % CELL_BYTES == 0 ? to_line / CELL_BYTES : g->tile;
}

void swap_tiles(char *data, uint64_t count, uint64_t square_bytes, uint64_t side, uint64_t row_bytes, uint32_t tile,
                uint32_t scheme, uint32_t band, uint32_t fetching) {
  grid g = {data, count, square_bytes, side, row_bytes, tile};
  g.first_tile = first_tile_of(&g);
  const size_t tiles = side <= g.first_tile ? 1 : 1 + parts_of(side - g.first_tile, tile);
  g.depth = tiles > 1 ? 1 : parts_of(2 * (size_t)tile * tile, side * side);
  g.order = (block_order){scheme, (unsigned)tiles, (unsigned)tiles, band};
  g.steps_each = block_count(g.order);
  const size_t steps = parts_of(count, g.depth) * g.steps_each;
  const size_t bytes = count * side * side * CELL_BYTES;
  const size_t share = parts_of(steps, parts_of(bytes, SHARE_BYTES));
#pragma omp parallel for schedule(guided) if (bytes >= THREADED_BYTES)
  for (size_t first = 0; first < steps; first += share) {
    const size_t end = least(first + share, steps);
    size_t step = first;
    for (pair now = next_pair(&g, &step, end), next; now.depth > 0; now = next) {
      next = next_pair(&g, &step, end);
      swap_pair(&g, now, fetching ? next : (pair){0});
    }
  }
}
