// Permutes a tensor tile by tile. Every tile has the same shape: the last along an axis moves back to fit. So the places
// within a tile are worked out once, as tables, and while one tile moves the next is prefetched. tiling.ts chooses the shape.
//
// Only whole lines can be streamed. Where runs end within lines, tiles overlap by a line along one axis, the seam, and
// each leaves the lines at its ends to its neighbours.
//
// KIND  SQUARES transposes squares of LANES x LANES elements in registers. SPLIT separates WAYS interleaved streams, and
//       MERGE interleaves them. PIECES copies runs that are contiguous on both sides, PIECE bytes at a time.
#include <stdlib.h>

#include "../../simd.h"

#define SQUARES 1
#define SPLIT 2
#define MERGE 3
#define PIECES 4

// STAGED gathers a whole tile in a buffer and streams it out from there. The others write as they go.
enum { STAGED, STREAMED, CACHED };
enum { MAX_RANK = 32, THREADED_BYTES = 1 << 18 };

typedef struct {
  // By axis, in the order in which tiles follow each other. Strides are in bytes.
  uint32_t extent[MAX_RANK], block[MAX_RANK], step[MAX_RANK], src[MAX_RANK], dst[MAX_RANK], stage[MAX_RANK];
  // Sets of axes. `columns` are contiguous in the source and `rows` in the destination, and `rest` are the others.
  // Those of `reads` and `writes` lead from one contiguous run of a tile to another.
  uint32_t rows, columns, rest, reads, writes;
  uint32_t piece_bytes, read_bytes, write_bytes, stage_bytes, bytes, rank, seam, store;
} tiling;

typedef struct {
  uint32_t *at;
  size_t count;
} table;

typedef struct {
  table rows, columns, rest_from, rest_to, lines, staged, writes;
} tables;

// Where a tile starts, and whether the parts of lines at the start and the end of its runs are its own to write.
typedef struct {
  size_t from, to;
  int head, tail;
} place;

// The next tile's lines, which are asked for a few at each step of this one.
typedef struct {
  const char *tile;
  const uint32_t *line, *end;
} lookahead;

static void *allocated(size_t bytes) {
  void *memory = aligned_alloc(LINE, bytes + LINE - bytes % LINE);
  if (!memory) abort();
  return memory;
}

// The offset by `stride` of each place in a tile along some axes, with the axis of least `order` fastest.
static table offsets(const tiling *t, uint32_t axes, const uint32_t *order, const uint32_t *stride) {
  size_t count = 1;
  for (uint32_t axis = 0; axis < t->rank; axis++) count *= axes >> axis & 1 ? t->block[axis] : 1;
  uint32_t *at = allocated(count * sizeof *at);
  at[0] = 0;
  for (size_t filled = 1; axes;) {
    uint32_t next = __builtin_ctz(axes);
    for (uint32_t axis = next; axis < t->rank; axis++)
      if (axes >> axis & 1 && order[axis] < order[next]) next = axis;
    for (size_t i = filled; i < filled * t->block[next]; i++) at[i] = at[i - filled] + stride[next];
    filled *= t->block[next];
    axes &= ~(1u << next);
  }
  return (table){at, count};
}

static table lines_read(const tiling *t, const char *src) {
  const table runs = offsets(t, t->reads, t->src, t->src);
  uint32_t misaligned = (uintptr_t)src | t->read_bytes;
  for (size_t run = 0; run < runs.count; run++) misaligned |= runs.at[run];
  const size_t each = (t->read_bytes + LINE - 1) / LINE + (misaligned % LINE != 0);
  uint32_t *at = allocated(runs.count * each * sizeof *at);
  for (size_t run = 0; run < runs.count; run++)
    for (size_t line = 0; line < each; line++) at[run * each + line] = runs.at[run] + least(line * LINE, t->read_bytes - 1);
  free(runs.at);
  return (table){at, runs.count * each};
}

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

INLINE size_t tiles_along(const tiling *t, uint32_t axis) {
  return ((size_t)t->extent[axis] - t->block[axis] + t->step[axis] - 1) / t->step[axis] + 1;
}

static place locate(const tiling *t, size_t tile) {
  place found = {0, 0, 1, 1};
  for (uint32_t axis = 0; axis < t->rank; axis++) {
    const size_t count = tiles_along(t, axis), index = tile % count;
    const size_t start = least(index * t->step[axis], t->extent[axis] - t->block[axis]);
    tile /= count;
    found.from += start * t->src[axis];
    found.to += start * t->dst[axis];
    if (axis == t->seam) found.head = index == 0, found.tail = index == count - 1;
  }
  return found;
}

INLINE void move_tile(char *to, const char *from, const tiling *t, const tables *x, place ends, lookahead *ahead, int streaming) {
  const size_t steps = x->rest_from.count * steps_of(x, streaming), pace = (x->lines.count + steps - 1) / steps;
  for (size_t sheet = 0; sheet < x->rest_from.count; sheet++)
    move(to + x->rest_to.at[sheet], from + x->rest_from.at[sheet], t, x, ends, ahead, pace, streaming);
  look_ahead(ahead, x->lines.count);
}

// Prefetching during this, or spreading it over the next tile's moves, is slower.
static void stream_out(char *to, const char *stage, const tiling *t, const tables *x, place ends) {
  for (size_t run = 0; run < x->writes.count; run++)
    stream_run(to + x->writes.at[run], stage + x->staged.at[run], t->write_bytes, ends.head, ends.tail, NULL);
}

// The parts of lines that a tile writes are fetched rather than streamed.
static void fetch_ends(char *to, const tiling *t, const tables *x, place ends) {
  if (!ends.head && !ends.tail) return;
  for (size_t run = 0; run < x->writes.count; run++) {
    const char *start = to + x->writes.at[run], *end = start + t->write_bytes;
    if (ends.head && (uintptr_t)start % LINE) prefetch(start);
    if (ends.tail && (uintptr_t)end % LINE) prefetch(end - 1);
  }
}

// `aligned` is for a destination that starts on a line, and `loose` for any other.
void permute(char *dst, const char *src, tiling aligned, tiling loose) {
  const tiling *t = (uintptr_t)dst % LINE ? &loose : &aligned;
  const int store = t->store;
  const uint32_t *target = store == STAGED ? t->stage : t->dst;
  const tables x = {
      offsets(t, t->rows, t->dst, t->src),     offsets(t, t->columns, t->src, target), offsets(t, t->rest, t->dst, t->src),
      offsets(t, t->rest, t->dst, target),     lines_read(t, src),                     offsets(t, t->writes, t->dst, t->stage),
      offsets(t, t->writes, t->dst, t->dst),
  };
  size_t tiles = 1;
  for (uint32_t axis = 0; axis < t->rank; axis++) tiles *= tiles_along(t, axis);
  const size_t turn = 1 + tiles / 128;
#pragma omp parallel if (t->bytes >= THREADED_BYTES)
  {
    char *stage = allocated(store == STAGED ? t->stage_bytes : 0);
#pragma omp for schedule(dynamic) nowait
    for (size_t first = 0; first < tiles; first += turn) {
      place now = locate(t, first), next;
      for (size_t tile = first; tile < least(first + turn, tiles); tile++, now = next) {
        next = locate(t, (tile + 1) % tiles);
        lookahead ahead = {src + next.from, x.lines.at, x.lines.at + x.lines.count};
        if (store == STAGED) fetch_ends(dst + next.to, t, &x, next);
        if (store == STREAMED) move_tile(dst + now.to, src + now.from, t, &x, now, &ahead, 1);
        else move_tile(store == STAGED ? stage : dst + now.to, src + now.from, t, &x, now, &ahead, 0);
        if (store == STAGED) stream_out(dst + now.to, stage, t, &x, now);
      }
    }
    drain_streams();
    free(stage);
  }
  const table all[] = {x.rows, x.columns, x.rest_from, x.rest_to, x.lines, x.staged, x.writes};
  for (size_t i = 0; i < sizeof all / sizeof *all; i++) free(all[i].at);
}
