// The tiling that tiling.ts chose: where each tile is, and tables of the places within one.
#pragma once
#include "../../threads.h"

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
