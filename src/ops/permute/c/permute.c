// Permutes a tensor tile by tile. Every tile has the same shape: the last along an axis moves back to fit. So the places
// within a tile are worked out once, as tables, and while one tile moves the next is prefetched. tiling.ts chooses the shape.
//
// KIND  SQUARES transposes squares of LANES x LANES elements in registers. SPLIT separates WAYS interleaved streams, and
//       MERGE interleaves them. PIECES copies runs that are contiguous on both sides, PIECE bytes at a time.
#include <stdlib.h>

#include "../../simd.h"

#define SQUARES 1
#define SPLIT 2
#define MERGE 3
#define PIECES 4

// STAGED gathers a tile in a buffer and streams it out from there, which suits any alignment. The others write directly.
enum { STAGED, STREAMED, CACHED };
enum { MAX_RANK = 32, THREADED_BYTES = 1 << 18 };

typedef struct {
  // By axis, in the order in which tiles follow each other. Strides are in bytes.
  uint32_t extent[MAX_RANK], block[MAX_RANK], src[MAX_RANK], dst[MAX_RANK], stage[MAX_RANK];
  // Sets of axes. `columns` are contiguous in the source and `rows` in the destination, and `rest` are the others.
  // Those of `reads` and `writes` lead from one contiguous run of a tile to another.
  uint32_t rows, columns, rest, reads, writes;
  uint32_t piece_bytes, read_bytes, write_bytes, stage_bytes, bytes, rank, store;
} tiling;

typedef struct {
  uint32_t *at;
  size_t count;
} table;

typedef struct {
  table rows, columns, rest_from, rest_to, lines, staged, writes;
} tables;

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

// Each kind moves one sheet of rows x columns, in `steps_of` steps, with `pace` lines prefetched at each.
#if KIND == SQUARES

INLINE size_t strip_of(int streaming) { return streaming ? LINE / ELEMENT_BYTES : SIDE; }

INLINE size_t steps_of(const tables *x, int streaming) {
  return (x->columns.count + SIDE - 1) / SIDE * ((x->rows.count + strip_of(streaming) - 1) / strip_of(streaming));
}

INLINE void move(char *to, const char *from, const tiling *t, const tables *x, lookahead *ahead, size_t pace, int streaming) {
  // A line must be streamed whole, so that takes a strip of several squares where a vector is shorter.
  const size_t strip = strip_of(streaming), height = x->rows.count, width = x->columns.count;
  for (size_t left = 0; left < width; left += SIDE)
    for (size_t top = 0; top < height; top += strip) {
      const size_t column = least(left, width - SIDE), row = least(top, height - strip);
      const uint32_t *restrict rows = x->rows.at + row, *restrict columns = x->columns.at + column;
      vector squares[LINE / sizeof(vector)][SIDE];
      look_ahead(ahead, pace);
      for (size_t s = 0; s < strip / SIDE; s++) {
        UNROLLED for (int i = 0; i < SIDE; i++)
          memcpy(&squares[s][i], from + rows[s * SIDE + i] + column * ELEMENT_BYTES, sizeof(vector));
        transpose_square(squares[s]);
      }
      UNROLLED for (int i = 0; i < SIDE; i++) {
        vector line[LINE / sizeof(vector)];
        for (size_t s = 0; s < strip / SIDE; s++) line[s] = squares[s][i];
        if (streaming) stream_line(to + columns[i] + row * ELEMENT_BYTES, line);
        else memcpy(to + columns[i] + row * ELEMENT_BYTES, line, sizeof(vector));
      }
    }
}

#elif KIND == SPLIT || KIND == MERGE

enum { SPAN = LINE / ELEMENT_BYTES };

INLINE size_t length_of(const tables *x) { return KIND == SPLIT ? x->rows.count : x->columns.count; }

INLINE size_t steps_of(const tables *x, int streaming) { return (length_of(x) + SPAN - 1) / SPAN; }

// Compilers turn these loops of fixed length into shuffles.
INLINE void move(char *to, const char *from, const tiling *t, const tables *x, lookahead *ahead, size_t pace, int streaming) {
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

INLINE void move(char *to, const char *from, const tiling *t, const tables *x, lookahead *ahead, size_t pace, int streaming) {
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

static void locate(const tiling *t, size_t tile, size_t *from, size_t *to) {
  *from = *to = 0;
  for (uint32_t axis = 0; axis < t->rank; axis++) {
    const size_t extent = t->extent[axis], block = t->block[axis], count = (extent + block - 1) / block;
    const size_t start = least(tile % count * block, extent - block);
    tile /= count;
    *from += start * t->src[axis];
    *to += start * t->dst[axis];
  }
}

INLINE void move_tile(char *to, const char *from, const tiling *t, const tables *x, lookahead *ahead, int streaming) {
  const size_t steps = x->rest_from.count * steps_of(x, streaming), pace = (x->lines.count + steps - 1) / steps;
  for (size_t sheet = 0; sheet < x->rest_from.count; sheet++)
    move(to + x->rest_to.at[sheet], from + x->rest_from.at[sheet], t, x, ahead, pace, streaming);
  look_ahead(ahead, x->lines.count);
}

// Prefetching during this, or spreading it over the next tile's moves, is slower.
static void stream_out(char *to, const char *stage, const tiling *t, const tables *x) {
  for (size_t run = 0; run < x->writes.count; run++)
    copy_streaming(to + x->writes.at[run], stage + x->staged.at[run], t->write_bytes);
}

// The lines at the ends of a run are shared with other tiles, and so are fetched rather than streamed.
static void fetch_ends(char *to, const tiling *t, const tables *x) {
  for (size_t run = 0; run < x->writes.count; run++) {
    const char *start = to + x->writes.at[run], *end = start + t->write_bytes;
    if ((uintptr_t)start % LINE) prefetch(start);
    if ((uintptr_t)end % LINE) prefetch(end - 1);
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
  for (uint32_t axis = 0; axis < t->rank; axis++) tiles *= ((size_t)t->extent[axis] + t->block[axis] - 1) / t->block[axis];
  const size_t turn = 1 + tiles / 128;
#pragma omp parallel if (t->bytes >= THREADED_BYTES)
  {
    char *stage = allocated(store == STAGED ? t->stage_bytes : 0);
#pragma omp for schedule(dynamic) nowait
    for (size_t first = 0; first < tiles; first += turn) {
      size_t from, to, next_from, next_to;
      locate(t, first, &from, &to);
      for (size_t tile = first; tile < least(first + turn, tiles); tile++, from = next_from, to = next_to) {
        locate(t, (tile + 1) % tiles, &next_from, &next_to);
        lookahead ahead = {src + next_from, x.lines.at, x.lines.at + x.lines.count};
        if (store == STAGED) fetch_ends(dst + next_to, t, &x);
        if (store == STREAMED) move_tile(dst + to, src + from, t, &x, &ahead, 1);
        else move_tile(store == STAGED ? stage : dst + to, src + from, t, &x, &ahead, 0);
        if (store == STAGED) stream_out(dst + to, stage, t, &x);
      }
    }
    drain_streams();
    free(stage);
  }
  const table all[] = {x.rows, x.columns, x.rest_from, x.rest_to, x.lines, x.staged, x.writes};
  for (size_t i = 0; i < sizeof all / sizeof *all; i++) free(all[i].at);
}
