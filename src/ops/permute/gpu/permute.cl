// Permutes a tensor slice by slice, with the four schemas of Vedurada et al., "TTLG - An Efficient Tensor Transposition
// Library for GPUs". All slices have one shape, so a group works out the places within one once, as tables. slice.ts
// chooses the shape. Offsets are in elements.
//
// SCHEMA      MATCHING_LARGE copies rows directly. The others read rows of the source into shared memory, and write rows of
//             the destination. They differ in how a written element is found there.
// STAGE       The elements in shared memory.
// GROUP_SIZE  The threads of a group. Up to a warp of them go along a row.
#include "../../element.h"

enum { MATCHING_LARGE, MATCHING_SMALL, ORTHOGONAL_DISTINCT, ORTHOGONAL_ARBITRARY };
enum { TABLE = 256, MAX_COARSEN = 16, MAX_RANK = 32, TABLE_RANK = 8 };
enum { COLUMNS = GROUP_SIZE < 32 ? GROUP_SIZE : 32, ROWS = GROUP_SIZE / COLUMNS };

typedef struct {
  u32 extent, block, src, dst;
} outer_axis;

typedef struct {
  u32 block, stage, src, dst;
} inner_axis;

typedef struct {
  outer_axis outer[MAX_RANK];
  inner_axis read_rows[TABLE_RANK], written_rows[TABLE_RANK], written[TABLE_RANK];
  u32 read_length, read_count, pitch, write_length, write_count, shared_length, slices, coarsen;
} slicing;

typedef struct {
  u32 stage, src, dst;
} place;

DEVICE place place_in(const inner_axis *axes, u32 index) {
  place sum = {0, 0, 0};
  for (u32 a = 0; a < TABLE_RANK && axes[a].block; index /= axes[a++].block) {
    const u32 at = index % axes[a].block;
    sum.stage += at * axes[a].stage, sum.src += at * axes[a].src, sum.dst += at * axes[a].dst;
  }
  return sum;
}

// The last slice along an axis moves back to fit, and so writes some elements again with the same values.
DEVICE place start_of(const outer_axis *axes, u32 slice) {
  place sum = {0, 0, 0};
  for (u32 a = 0; a < MAX_RANK && axes[a].extent; a++) {
    const u32 last = axes[a].extent - axes[a].block, count = (axes[a].extent - 1) / axes[a].block + 1;
    const u32 at = slice % count * axes[a].block < last ? slice % count * axes[a].block : last;
    sum.src += at * axes[a].src, sum.dst += at * axes[a].dst;
    slice /= count;
  }
  return sum;
}

#define EACH_ENTRY(i, count) for (u32 i = THREAD(1) * COLUMNS + THREAD(0); i < count; i += GROUP_SIZE)
#define EACH_ROW(row, count) for (u32 row = THREAD(1); row < count; row += ROWS)
#define EACH_COLUMN(column, length) for (u32 column = THREAD(0); column < length; column += COLUMNS)

KERNEL void permute(GLOBAL element *restrict dst, GLOBAL const element *restrict src, slicing s) {
  SHARED u32 slice_src[MAX_COARSEN], slice_dst[MAX_COARSEN];
  SHARED u32 row_src[TABLE], row_dst[TABLE], row_stage[TABLE], column_stage[TABLE];
  SHARED element stage[SCHEMA == MATCHING_LARGE ? 1 : STAGE];
  const u32 first = (GROUP(1) * GROUPS(0) + GROUP(0)) * s.coarsen;
  const u32 slices = first >= s.slices ? 0 : s.slices - first < s.coarsen ? s.slices - first : s.coarsen;
  EACH_ENTRY(i, slices) {
    const place start = start_of(s.outer, first + i);
    slice_src[i] = start.src, slice_dst[i] = start.dst;
  }
  EACH_ENTRY(i, s.read_count) row_src[i] = place_in(s.read_rows, i).src;
  EACH_ENTRY(i, s.write_count) {
    const place row = place_in(s.written_rows, i);
    row_dst[i] = row.dst, row_stage[i] = row.stage;
  }
  if (SCHEMA == MATCHING_SMALL) EACH_ENTRY(i, s.write_length) column_stage[i] = i / s.shared_length * s.pitch + i % s.shared_length;
  if (SCHEMA == ORTHOGONAL_ARBITRARY) EACH_ENTRY(i, s.write_length) column_stage[i] = place_in(s.written, i).stage;
  BARRIER();
  for (u32 slice = 0; slice < slices; slice++) {
    if (SCHEMA == MATCHING_LARGE) {
      EACH_ROW(row, s.read_count) {
        GLOBAL const element *from = src + slice_src[slice] + row_src[row];
        GLOBAL element *to = dst + slice_dst[slice] + row_dst[row];
        EACH_COLUMN(column, s.read_length) to[column] = from[column];
      }
      continue;
    }
    EACH_ROW(row, s.read_count) {
      GLOBAL const element *from = src + slice_src[slice] + row_src[row];
      IN_SHARED element *to = stage + row * s.pitch;
      EACH_COLUMN(column, s.read_length) to[column] = from[column];
    }
    BARRIER();
    EACH_ROW(row, s.write_count) {
      IN_SHARED const element *from = stage + (SCHEMA == ORTHOGONAL_ARBITRARY ? row_stage[row] : row * s.shared_length);
      GLOBAL element *to = dst + slice_dst[slice] + row_dst[row];
      EACH_COLUMN(column, s.write_length) to[column] = from[SCHEMA == ORTHOGONAL_DISTINCT ? column * s.pitch : column_stage[column]];
    }
    BARRIER();
  }
}
