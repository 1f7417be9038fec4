// The transposition of tiles by barrier: all threads read some tiles into the scratch buffer, wait for each other, and
// write them back. Since reading is over by then, they may as well write with another spacing.
#pragma once
#include "turn.h"

// What a thread takes at a time, if tiles are smaller. It stays in the second-level cache, with its source.
enum { SHARE_BYTES = 256 * 1024 };
// A thread helps to roll tiles only if there is space for this many lines of its own.
enum { FEWEST_LINES = 32 };

// Copies `count` elements between `buffer` and the spaced array, in which the first has this index.
static void copy_spaced(const Memory *memory, const Step *step, char *buffer, size_t index, size_t count) {
  for (const size_t end = index + count; index < end;) {
    const size_t length = step->gap ? least(end - index, step->run - index % step->run) : end - index;
    char *place = spaced(memory->data, step, index);
    if (step->kind == GATHER) memcpy(buffer, place, length * ELEMENT_BYTES);
    else if (memory->streams) copy_streaming(place, buffer, length * ELEMENT_BYTES);
    else memcpy(place, buffer, length * ELEMENT_BYTES);
    index += length, buffer += length * ELEMENT_BYTES;
  }
}

// Transposes between `buffer` and the dense array. In the buffer a tile is `lines` lines of `length` elements, and this
// is for `count` such lines.
static void turn_lines(const Memory *memory, const Step *step, char *buffer, size_t line, size_t count, size_t lines,
                       size_t length) {
  if (lines == 1) {
    char *place = memory->data + line * ELEMENT_BYTES;
    if (step->kind == SPREAD) memcpy(buffer, place, count * ELEMENT_BYTES);
    else memcpy(place, buffer, count * ELEMENT_BYTES);
    return;
  }
  for (const size_t end = line + count; line < end;) {
    const size_t within = line % lines, some = least(end - line, lines - within);
    char *place = memory->data + ((line - within) * length + within) * ELEMENT_BYTES;
    if (step->kind == SPREAD) turn(buffer, length, place, lines, length, some, memory->block);
    else turn(place, lines, buffer, length, some, length, memory->block);
    line += some, buffer += some * length * ELEMENT_BYTES;
  }
}

// Every thread calls this. A round writes only over what it or an earlier round has read, and each thread keeps to its
// own part of the buffer, so one barrier a round is enough.
static void move_tiles(const Memory *memory, const Step *step) {
  const size_t threads = omp_get_num_threads(), thread = omp_get_thread_num();
  const int is_spread = step->kind == SPREAD;
  const size_t lines = is_spread ? step->columns : step->rows, length = is_spread ? step->rows : step->columns;
  const size_t tile_bytes = lines * length * ELEMENT_BYTES;
  size_t per_round = least(divide_up(threads * SHARE_BYTES, tile_bytes), memory->work_bytes / tile_bytes);
  if (per_round > threads) per_round -= per_round % threads;
  const size_t share = divide_up(per_round * lines, threads);
  for (size_t done = 0; done < step->count; done += per_round) {
    const size_t tiles = least(per_round, step->count - done);
    const size_t skipped = least(thread * share, tiles * lines), count = least(share, tiles * lines - skipped);
    // Spreading moves elements up, so it starts at the end.
    const size_t line = (is_spread ? step->count - done - tiles : done) * lines + skipped;
    char *buffer = memory->scratch + skipped * length * ELEMENT_BYTES;
    if (is_spread) turn_lines(memory, step, buffer, line, count, lines, length);
    else copy_spaced(memory, step, buffer, line * length, count * length);
#pragma omp barrier
    if (is_spread) copy_spaced(memory, step, buffer, line * length, count * length);
    else turn_lines(memory, step, buffer, line, count, lines, length);
  }
  drain_streams();
#pragma omp barrier
}

// Does as `move_tiles`, but spreads each tile into the place of the next and the last into that of the first, or
// gathers them from there. Only that last tile passes through the buffer whole. The rest go in strips that stay in a
// core's own cache, so tiles may be larger than any cache.
static void roll_tiles(const Memory *memory, const Step *step) {
  const size_t threads = omp_get_num_threads(), thread = omp_get_thread_num();
  const int is_spread = step->kind == SPREAD;
  const size_t lines = is_spread ? step->columns : step->rows, length = is_spread ? step->rows : step->columns;
  const size_t line_bytes = length * ELEMENT_BYTES, last = (step->count - 1) * lines;
  const size_t start = lines * thread / threads, share = lines * (thread + 1) / threads - start;
  char *held = memory->scratch + start * line_bytes;
  if (is_spread) turn_lines(memory, step, held, last + start, share, lines, length);
  else copy_spaced(memory, step, held, start * length, share * length);
#pragma omp barrier
  const size_t spare = memory->work_bytes / line_bytes - lines, helpers = least(threads, divide_up(spare, FEWEST_LINES));
  size_t strip = least(spare / helpers, divide_up(SHARE_BYTES, line_bytes));
  if (strip > SIDE) strip -= strip % SIDE;
  for (size_t done = 0; done < last; done += lines) {
    const size_t first = is_spread ? last - lines - done : done;
    const size_t end = thread < helpers ? first + lines * (thread + 1) / helpers : 0;
    for (size_t line = first + lines * thread / helpers; line < end; line += strip) {
      char *buffer = memory->scratch + (lines + thread * strip) * line_bytes;
      const size_t count = least(strip, end - line);
      if (is_spread) turn_lines(memory, step, buffer, line, count, lines, length);
      copy_spaced(memory, step, buffer, (line + lines) * length, count * length);
      if (!is_spread) turn_lines(memory, step, buffer, line, count, lines, length);
    }
#pragma omp barrier
  }
  if (is_spread) copy_spaced(memory, step, held, start * length, share * length);
  else turn_lines(memory, step, held, last + start, share, lines, length);
  drain_streams();
#pragma omp barrier
}
