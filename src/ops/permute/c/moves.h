// How each KIND moves the elements of a tile. See permute.c.
#pragma once
#include "tiling.h"

#define SQUARES 1
#define SPLIT 2
#define MERGE 3
#define PIECES 4

// The next tile's lines, which are asked for a few at each step of this one.
typedef struct {
  const char *tile;
  const uint32_t *line, *end;
} lookahead;

INLINE void look_ahead(lookahead *ahead, size_t lines) {
  const uint32_t *line = ahead->line, *end = line + least(lines, ahead->end - line);
  for (; line < end; line++) prefetch(ahead->tile + *line);
  ahead->line = end;
}

INLINE void put_line(char *to, const void *from, int streaming) {
  if (streaming) stream_line(to, from);
  else memcpy(to, from, LINE);
}

// Streams a run from a buffer, and prefetches a line for every two, unless `ahead` is null.
INLINE void stream_run(char *to, const char *from, size_t bytes, int head, int tail, lookahead *ahead) {
  size_t at = least(-(uintptr_t)to % LINE, bytes);
  if (head && at > 0) copy_within_line(to, from, at);
  for (; at + LINE <= bytes; at += LINE) {
    if (ahead && at / LINE % 2 == 0 && ahead->line < ahead->end) prefetch(ahead->tile + *ahead->line++);
    stream_line(to + at, from + at);
  }
  if (tail && at < bytes) copy_within_line(to + at, from + at, bytes - at);
}

// Each kind moves one sheet of rows x columns, in `steps_of` steps, with `pace` lines prefetched at each.
#if KIND == SQUARES

// A strip is some columns of a sheet. tiling.ts streams no sheet that is higher than this.
enum { STRIP_WIDTH = ELEMENT_BYTES < 4 ? 16 : LINE / ELEMENT_BYTES, STRIP_HEIGHT = 2048 / ELEMENT_BYTES };

// Streaming takes as many steps again, to write the strips out.
INLINE size_t steps_of(const tables *x, int streaming) {
  const size_t width = streaming ? STRIP_WIDTH : SIDE;
  return (x->columns.count + width - 1) / width * ((x->rows.count + SIDE - 1) / SIDE) * (streaming ? 2 : 1);
}

INLINE void load_transposed(vector square[SIDE], const char *from, const uint32_t *restrict rows) {
  UNROLLED for (int i = 0; i < SIDE; i++) memcpy(&square[i], from + rows[i], sizeof(vector));
  transpose_square(square);
}

// Memory takes lines much faster in runs than by turns from several rows, so a strip is put together first.
INLINE void stream_strip(char *to, const char *from, table rows, table columns, place ends, lookahead *ahead, size_t pace) {
  char strip[STRIP_WIDTH][STRIP_HEIGHT * ELEMENT_BYTES + LINE] __attribute__((aligned(LINE)));
  for (size_t top = 0; top < rows.count; top += SIDE) {
    look_ahead(ahead, pace);
    for (size_t left = 0; left < columns.count; left += SIDE) {
      const size_t row = least(top, rows.count - SIDE), column = least(left, columns.count - SIDE);
      vector square[SIDE];
      load_transposed(square, from + column * ELEMENT_BYTES, rows.at + row);
      UNROLLED for (int i = 0; i < SIDE; i++) memcpy(&strip[column + i][row * ELEMENT_BYTES], &square[i], sizeof(vector));
    }
  }
  for (size_t column = 0; column < columns.count; column++)
    stream_run(to + columns.at[column], strip[column], rows.count * ELEMENT_BYTES, ends.head, ends.tail, ahead);
}

INLINE void move(char *to, const char *from, const tiling *t, const tables *x, place ends, lookahead *ahead, size_t pace, int streaming) {
  const size_t height = x->rows.count, width = x->columns.count;
  for (size_t left = 0; left < width; left += streaming ? STRIP_WIDTH : SIDE) {
    const size_t column = least(left, width - SIDE);
    const table columns = {x->columns.at + column, least(STRIP_WIDTH, width - column)};
    if (streaming) {
      stream_strip(to, from + column * ELEMENT_BYTES, x->rows, columns, ends, ahead, pace);
      continue;
    }
    for (size_t top = 0; top < height; top += SIDE) {
      const size_t row = least(top, height - SIDE);
      const uint32_t *restrict starts = columns.at;
      vector square[SIDE];
      look_ahead(ahead, pace);
      load_transposed(square, from + column * ELEMENT_BYTES, x->rows.at + row);
      UNROLLED for (int i = 0; i < SIDE; i++) memcpy(to + starts[i] + row * ELEMENT_BYTES, &square[i], sizeof(vector));
    }
  }
}

#elif KIND == SPLIT || KIND == MERGE

enum { SPAN = LINE / ELEMENT_BYTES };

INLINE size_t length_of(const tables *x) { return KIND == SPLIT ? x->rows.count : x->columns.count; }

INLINE size_t steps_of(const tables *x, int streaming) { return (length_of(x) + SPAN - 1) / SPAN; }

// Compilers turn these loops of fixed length into shuffles.
INLINE void move(char *to, const char *from, const tiling *t, const tables *x, place ends, lookahead *ahead, size_t pace, int streaming) {
  for (size_t start = 0; start < length_of(x); start += SPAN) {
    const size_t at = least(start, length_of(x) - SPAN) * ELEMENT_BYTES;
    typedef lane loose __attribute__((aligned(1), may_alias));
    look_ahead(ahead, pace);
#if KIND == SPLIT
    const loose *woven = (const loose *)(from + at * WAYS);
    lane apart[WAYS][SPAN];
    _Pragma("GCC unroll 1") for (int i = 0; i < SPAN; i++) UNROLLED for (int way = 0; way < WAYS; way++) apart[way][i] = woven[i * WAYS + way];
    UNROLLED for (int way = 0; way < WAYS; way++) put_line(to + x->columns.at[way] + at, apart[way], streaming);
#else
    const loose *apart[WAYS];
    lane woven[WAYS * SPAN];
    UNROLLED for (int way = 0; way < WAYS; way++) apart[way] = (const loose *)(from + x->rows.at[way] + at);
    _Pragma("GCC unroll 1") for (int i = 0; i < SPAN; i++) UNROLLED for (int way = 0; way < WAYS; way++) woven[i * WAYS + way] = apart[way][i];
    UNROLLED for (int way = 0; way < WAYS; way++) put_line(to + at * WAYS + way * LINE, woven + way * SPAN, streaming);
#endif
  }
}

#else

// Pieces that are moved in one step.
enum { BUNCH = PIECE < LINE ? 4 * LINE / PIECE : 1 };

INLINE size_t steps_of(const tables *x, int streaming) { return (x->rows.count + BUNCH - 1) / BUNCH; }

INLINE void move(char *to, const char *from, const tiling *t, const tables *x, place ends, lookahead *ahead, size_t pace, int streaming) {
  const size_t bytes = EXACT ? PIECE : t->piece_bytes, count = x->rows.count;
  const uint32_t *restrict rows = x->rows.at;
  for (size_t first = 0; first < count; first += BUNCH) {
    if (PIECE < LINE) look_ahead(ahead, pace);
    _Pragma("GCC unroll 4") for (size_t row = first; row < least(first + BUNCH, count); row++) {
      char *target = to + row * bytes;
      const char *source = from + rows[row];
      size_t at = streaming ? -(uintptr_t)target % LINE : 0;
      if (streaming) copy_within_line(target, source, at);
      if (PIECE < LINE) memcpy(target, source, PIECE);
      else
        for (size_t asked = 0; at + LINE <= bytes; at += LINE) {
          if (asked++ < pace) look_ahead(ahead, 1);
          put_line(target + at, source + at, streaming);
        }
      if (streaming) copy_within_line(target + at, source + at, bytes - at);
      else if (!EXACT) memcpy(target + bytes - PIECE, source + bytes - PIECE, PIECE);
      if (PIECE == LINE && pace > bytes / LINE) look_ahead(ahead, pace - bytes / LINE);
    }
  }
}

#endif
