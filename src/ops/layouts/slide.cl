// Converts in place between a tile of `span` records, and a slightly shorter one followed by the records left over.
// Each group takes a part of the shorter tile, and one more group takes the rest. Three launches keep them apart:
// the first puts aside the edge of each part that another may overwrite, the second slides what remains of it, and the
// third puts the edges in their places. Axis 1 counts spans.
//
// GROUP_SIZE     Threads in a group.
// ELEMENT_BYTES  Of a word.
#include "../element.h"
#include "columns.h"

typedef struct {
  u32 words, whole, rest;
  bool cutting;
  // Words of the cut layout: those that are put aside, and those that slide.
  u32 edge, edge_length, body, body_length;
} part;

DEVICE part part_of(u32 words, u32 span, u32 from, u32 to) {
  const u32 whole = min(from, to), rest = span - whole, parts = GROUPS(0) - 1;
  const u32 begin = (u64)whole * words * GROUP(0) / parts;
  const u32 end = GROUP(0) == parts ? span * words : (u32)((u64)whole * words * (GROUP(0) + 1) / parts);
  const u32 aside = min(rest * words, end - begin);
  const bool cutting = from > to;
  const part own = {words, whole, rest, cutting, cutting ? end - aside : begin, aside, cutting ? begin : begin + aside,
                    end - begin - aside};
  return own;
}

// Where a word of the cut layout is in the joined one.
DEVICE u32 joined(GLOBAL const u8 *table, part own, u32 index) {
  if (index < own.whole * own.words) return index + own.rest * OFFSET_OF(table, index / own.whole);
  const u32 in_rest = index - own.whole * own.words, word = in_rest / own.rest;
  return in_rest + own.whole * (OFFSET_OF(table, word) + SIZE_OF(table, word));
}

KERNEL void move_edges(GLOBAL element *data, GLOBAL const u8 *table, GLOBAL element *stages, u32 words, u32 origin,
                       u32 span, u32 from, u32 to, u32 saving) {
  const part own = part_of(words, span, from, to);
  GLOBAL element *tile = data + (origin + GROUP(1) * span) * words;
  GLOBAL element *edge = stages + (GROUP(1) * GROUPS(0) + GROUP(0)) * own.rest * words;
  for (u32 i = THREAD(0); i < own.edge_length; i += THREADS(0)) {
    const u32 place = own.cutting == (saving != 0) ? joined(table, own, own.edge + i) : own.edge + i;
    if (saving) edge[i] = tile[place];
    else tile[place] = edge[i];
  }
}

KERNEL void slide(GLOBAL element *data, GLOBAL const u8 *table, u32 words, u32 origin, u32 span, u32 from, u32 to) {
  const part own = part_of(words, span, from, to);
  GLOBAL element *tile = data + (origin + GROUP(1) * span) * words;
  for (u32 done = 0; done < own.body_length; done += THREADS(0)) {
    // Spare threads read the last word again. Words that move up are taken from the top.
    const u32 i = min(done + THREAD(0), own.body_length - 1);
    const u32 cut = own.body + (own.cutting ? i : own.body_length - 1 - i), other = joined(table, own, cut);
    const element value = tile[own.cutting ? other : cut];
    BARRIER();
    if (done + THREAD(0) == i) tile[own.cutting ? cut : other] = value;
    BARRIER();
  }
}
