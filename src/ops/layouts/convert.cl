// Converts records from one layout to another. A group reads a chunk of them into a stage, waits at a barrier, and
// writes them out, both in the order of their addresses. With chunks of whole tiles, dst may be src.
// A layout is given by its tile: 1 is AoS. Indices count words, and no array has 2^32 of them.
//
// GROUP_SIZE     Threads in a group.
// STAGE_BYTES    Of a group's own memory.
// WIDE_RECORDS   Whether too few records fit there, so that each group has a part of `stages` instead.
// ELEMENT_BYTES  Of a word.
#include "../element.h"
#include "columns.h"

#if WIDE_RECORDS
#define IN_STAGE GLOBAL
#else
#define IN_STAGE IN_SHARED
#endif

// `count` records from `first` on, in a span of `span`.
typedef struct {
  u32 words, span, first, count;
} chunk_of_span;

DEVICE void move_word(IN_STAGE element *staged, GLOBAL element *placed, bool loading) {
  if (loading) *staged = *placed;
  else *placed = *staged;
}

// An odd pitch spreads a column over all banks.
DEVICE u32 pitch_of(chunk_of_span c) { return c.words | 1; }

DEVICE void move_records(IN_STAGE element *stage, GLOBAL element *span, chunk_of_span c, bool loading) {
  GLOBAL element *records = span + c.first * c.words;
  const u32 team = min(THREADS(0), c.words), teams = THREADS(0) / team;
  for (u32 record = THREAD(0) / team; THREAD(0) < team * teams && record < c.count; record += teams)
    for (u32 word = THREAD(0) % team; word < c.words; word += team)
      move_word(stage + record * pitch_of(c) + word, records + record * c.words + word, loading);
}

// A team of threads takes the part of a column that is in one tile, or of a wide column an equal share for each word.
DEVICE void move_columns(IN_STAGE element *stage, GLOBAL element *span, GLOBAL const u8 *table, chunk_of_span c, u32 tile, bool loading) {
  const u32 team = min(THREADS(0), min(tile, 32u)), teams = THREADS(0) / team;
  const u32 first_tile = c.first / tile, tiles = (c.first + c.count - 1) / tile - first_tile + 1;
  for (u32 job = THREAD(0) / team; THREAD(0) < team * teams && job < tiles * c.words; job += teams) {
    const u32 word = job % c.words, offset = OFFSET_OF(table, word), shift = SHIFT_OF(table, word);
    const u32 start = (first_tile + job / c.words) * tile, length = min(tile, c.span - start);
    const u32 low = max(c.first, start), records = min(start + length, c.first + c.count) - low;
    IN_STAGE element *staged = stage + (low - c.first) * pitch_of(c) + offset;
    GLOBAL element *placed = span + start * c.words + length * offset + ((low - start) << shift);
    if (shift == 0)
      for (u32 i = THREAD(0) % team; i < records; i += team) move_word(staged + i * pitch_of(c), placed + i, loading);
    else
      for (u32 i = (word - offset) * records + THREAD(0) % team; i < (word - offset + 1) * records; i += team)
        move_word(staged + (i >> shift) * pitch_of(c) + (i & ((1u << shift) - 1)), placed + i, loading);
  }
}

// Takes chunks from `skipped` on, of spans of `span` records that begin at record `origin`.
KERNEL void convert(GLOBAL element *dst, GLOBAL const element *src, GLOBAL const u8 *table, GLOBAL element *stages,
                    u32 words, u32 origin, u32 span, u32 from, u32 to, u32 chunk, u32 skipped) {
#if WIDE_RECORDS
  GLOBAL element *stage = stages + GROUP(0) * chunk * (words | 1);
#else
  SHARED element stage[STAGE_BYTES / ELEMENT_BYTES];
#endif
  const u32 chunks = (span - 1) / chunk + 1, index = skipped + GROUP(0);
  const u32 base = (origin + index / chunks * span) * words, first = index % chunks * chunk;
  const chunk_of_span c = {words, span, first, min(chunk, span - first)};
  if (from == 1) move_records(stage, (GLOBAL element *)src + base, c, true);
  else move_columns(stage, (GLOBAL element *)src + base, table, c, from, true);
  BARRIER();
  if (to == 1) move_records(stage, dst + base, c, false);
  else move_columns(stage, dst + base, table, c, to, false);
}
