// Permutes a tensor tile by tile. Every tile has the same shape: the last along an axis moves back to fit. So the places
// within a tile are worked out once, as tables, and while one tile moves the next is prefetched. tiling.ts chooses the shape.
//
// Only whole lines can be streamed. Where runs end within lines, tiles overlap by a line along one axis, the seam, and
// each leaves the lines at its ends to its neighbours.
//
// KIND  SQUARES transposes squares of LANES x LANES elements in registers. SPLIT separates WAYS interleaved streams, and
//       MERGE interleaves them. PIECES copies runs that are contiguous on both sides, PIECE bytes at a time.
#include "moves.h"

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
