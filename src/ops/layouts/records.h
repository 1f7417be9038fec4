// Copies records from any layout to any other. Its macros are those of blocks.h and shuffles.h.
#pragma once
#include "blocks.h"
#include "../threads.h"

// A block's vectors are on the stack, twice over. Records too wide for that are moved a field at a time.
enum { MAX_BLOCK_BYTES = 16384, BYTES_FOR_A_THREAD = 256 * 1024 };

// A place in an array. AoS counts as one tile of whole records.
typedef struct {
  // The current tile.
  char *start;
  size_t length, at;
  // The records from `start` to the array's end, and in a full tile.
  size_t left, tile;
} cursor;

INLINE char *on_line(char *address) { return address + -(uintptr_t)address % LINE; }

INLINE int threads_for(size_t bytes, size_t most) {
  return least(least(omp_get_max_threads(), most), 1 + bytes / BYTES_FOR_A_THREAD);
}

INLINE cursor cursor_at(structure structure, const char *array, size_t count, size_t tile, size_t record) {
  const size_t at = tile == 1 || record == 0 ? record : record % tile, left = count - (record - at);
  char *const start = (char *)array + (record - at) * record_bytes(structure);
  return (cursor){start, tile == 1 ? left : least(tile, left), at, left, tile};
}

INLINE void advance(structure structure, cursor *place, size_t records) {
  place->at += records;
  if (place->at < place->length) return;
  place->start += place->at * record_bytes(structure);
  place->left -= place->at;
  place->length = least(place->tile, place->left);
  place->at = 0;
}

INLINE char *address_of(structure structure, cursor place, size_t offset, size_t size) {
  const size_t words = place.tile == 1 ? place.at * WORDS_OF(structure) + offset : place.length * offset + place.at * size;
  return place.start + words * sizeof(word);
}

// Copies between places that do not overlap, and prefetches as much from `wanted` on.
INLINE void copy_run(char *to, const char *from, size_t bytes, const char *wanted) {
  prefetch(wanted);
  if (bytes < LINE) {
    copy_short(to, from, bytes);
    return;
  }
  memcpy(to, from, LINE);
  size_t at = LINE - (uintptr_t)to % LINE;
  for (; at + LINE <= bytes; at += LINE) {
    prefetch(wanted + at);
    memcpy(to + at, from + at, LINE);
  }
  if (at < bytes) memcpy(to + bytes - LINE, from + bytes - LINE, LINE);
}

INLINE void copy_strided(char *to, size_t to_stride, const char *from, size_t from_stride, size_t count, size_t bytes) {
  for (; count > 0; count--, to += to_stride, from += from_stride) memcpy(to, from, bytes);
}

// Between tiles, in which each column of a run is in one piece.
INLINE void copy_columns(structure structure, cursor to, cursor from, size_t run, size_t ahead, int stream) {
  for (size_t offset = 0, size; offset < WORDS_OF(structure); offset += size) {
    size = SIZE_OF(structure.table, offset);
    char *const target = to.start + (to.length * offset + to.at * size) * sizeof(word);
    const char *const source = from.start + (from.length * offset + from.at * size) * sizeof(word);
    if (stream) copy_streaming(target, source, run * size * sizeof(word));
    else copy_run(target, source, run * size * sizeof(word), source + ahead);
  }
}

// To or from AoS, without vectors.
INLINE void copy_fields(structure structure, cursor to, cursor from, size_t run, size_t ahead) {
  const size_t stride = record_bytes(structure);
  const char *const wanted = from.start + from.at * stride + ahead;
  if (from.tile == 1 || run == from.length)
    for (size_t line = 0; line < run * stride; line += LINE) prefetch(wanted + line);
  for (size_t offset = 0, size; offset < WORDS_OF(structure); offset += size) {
    size = SIZE_OF(structure.table, offset);
    char *const target = address_of(structure, to, offset, size);
    const char *const source = address_of(structure, from, offset, size);
    const size_t bytes = size * sizeof(word);
    const size_t to_stride = to.tile == 1 ? stride : bytes, from_stride = from.tile == 1 ? stride : bytes;
    if (bytes == 1) copy_strided(target, to_stride, source, from_stride, run, 1);
    else if (bytes == 2) copy_strided(target, to_stride, source, from_stride, run, 2);
    else if (bytes == 4) copy_strided(target, to_stride, source, from_stride, run, 4);
    else if (bytes == 8) copy_strided(target, to_stride, source, from_stride, run, 8);
    else copy_strided(target, to_stride, source, from_stride, run, 16);
  }
}

// To or from AoS, for WIDTH records or more: within a tile, or from its start through whole ones. The last block of each
// may overlap the one before it.
INLINE void copy_blocks(structure structure, cursor to, cursor from, size_t run, size_t ahead) {
  const size_t bytes = record_bytes(structure);
  const cursor tiled = from.tile == 1 ? to : from, plain = from.tile == 1 ? from : to;
  const size_t each = RUN < WIDTH ? run : least(run, tiled.length);
  char *tile = tiled.start, *records = plain.start + plain.at * bytes;
  for (; run > 0; run -= each, tile += each * bytes, records += each * bytes)
    for (size_t done = 0; done < each; done += WIDTH) {
      const size_t first = least(done, each - WIDTH);
      const block block = {tile + (RUN < WIDTH ? first * bytes : 0), tiled.length, tiled.at + first};
      if (from.tile == 1) to_columns(structure, block, records + first * bytes, ahead);
      else to_records(structure, block, records + first * bytes, ahead);
    }
}

INLINE int goes_in_blocks(structure structure, size_t from, size_t to) {
  return (from == 1) != (to == 1) && VECTORS_OF(structure) * sizeof(lanes) <= MAX_BLOCK_BYTES;
}

// Whether `count` records are all blocks of whole tiles. Such a block is read before any of it is written.
INLINE int needs_no_stage(structure structure, size_t from, size_t to, size_t count) {
  return goes_in_blocks(structure, from, to) && from * to == RUN && count % WIDTH == 0;
}

// Copies `count` records between places that do not overlap, or that are the same and need no stage. `stream` applies
// only between two tiled layouts.
static __attribute__((noinline)) void copy_records(structure structure, cursor to, cursor from, size_t count,
                                                   size_t ahead, int stream) {
  const int in_blocks = goes_in_blocks(structure, from.tile, to.tile);
  for (size_t run; count > 0; count -= run) {
    run = least(count, least(to.length - to.at, from.length - from.at));
    const int short_tiles = RUN < WIDTH && in_blocks && run == RUN && to.tile * from.tile == RUN && count >= WIDTH;
    if (short_tiles) run = count - count % WIDTH;
    else if (RUN == WIDTH && in_blocks && run >= WIDTH && run == to.tile * from.tile) run = count - count % run;
    if (to.tile > 1 && from.tile > 1) copy_columns(structure, to, from, run, ahead, stream);
    else if (RUN < WIDTH ? short_tiles : in_blocks && run >= WIDTH) copy_blocks(structure, to, from, run, ahead);
    else copy_fields(structure, to, from, run = least(run, 32), ahead);
    advance(structure, &to, run);
    advance(structure, &from, run);
  }
}

// How far ahead to prefetch in a source. Short tiles are read to and fro, so the distance must clear one. Long ones
// are read as a stream for each column, and those share the distance.
INLINE size_t distance_in(structure structure, size_t tile, size_t ahead) {
  const size_t bytes = tile * record_bytes(structure);
  if (bytes > BYTES_FOR_A_THREAD) return ahead / 8;
  return bytes > ahead ? bytes : ahead;
}
