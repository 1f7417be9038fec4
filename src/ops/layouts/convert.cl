// Converts records from one layout to another. A group reads a chunk of them into a stage, waits at a barrier, and
// writes them out, both in the order of their addresses. With chunks of whole tiles, dst may be src.
// A layout is given by its tile: 1 is AoS. Indices count words, and no array has 2^32 of them.
//
// GROUP_SIZE     Threads in a group.
// STAGE_BYTES    Of a group's own memory.
// WIDE_RECORDS   Whether too few records fit there, so that each group has a part of `stages` instead.
// ELEMENT_BYTES  Of a word.
#include "../gpu.h"
#include "columns.h"

typedef struct {
  u32 staged, placed;
} places;

// Where the i-th word of a chunk is, in the stage and in its span. The chunk has `count` records from `first` on.
// `piece` is the tile if the chunk is made of whole ones, and otherwise `count`.
DEVICE places places_of(GLOBAL const u8 *table, u32 words, u32 span, u32 tile, u32 first, u32 count, u32 piece, u32 i) {
  // An odd pitch spreads a column over all banks.
  const u32 pitch = words | 1, before = i / (piece * words) * piece, within = i - before * words;
  places found = {before * pitch + within, first * words + i};
  if (tile == 1) return found;
  const u32 length = min(piece, count - before), word = within / length;
  const u32 offset = OFFSET_OF(table, word), shift = SHIFT_OF(table, word), in_column = within - offset * length;
  const u32 record = before + (in_column >> shift), part = in_column & ((1u << shift) - 1);
  found.staged = record * pitch + offset + part;
  if (piece == tile && first % tile == 0) return found;
  const u32 at = (first + record) % tile, start = first + record - at;
  found.placed = start * words + min(tile, span - start) * offset + (at << shift) + part;
  return found;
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
  const u32 count = min(chunk, span - first);
  const u32 from_piece = chunk % from == 0 ? from : count, to_piece = chunk % to == 0 ? to : count;
  for (u32 i = THREAD(0); i < count * words; i += THREADS(0)) {
    const places word = places_of(table, words, span, from, first, count, from_piece, i);
    stage[word.staged] = src[base + word.placed];
  }
  BARRIER();
  for (u32 i = THREAD(0); i < count * words; i += THREADS(0)) {
    const places word = places_of(table, words, span, to, first, count, to_piece, i);
    dst[base + word.placed] = stage[word.staged];
  }
}
