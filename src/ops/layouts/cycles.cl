// Converts in place between one long tile and short ones, by moving units round the cycles of their permutation.
// A group starts at each unit, so many share a long cycle, and each stops where another began (Sung's PTTWAC).
// A group reads its first unit before claiming it. So whoever finds a unit claimed may overwrite it, and none waits.
//
// UNIT_GROUP_SIZE  Threads that move a unit.
// STAGE_BYTES      Twice the longest unit.
// ELEMENT_BYTES    Of a word.
#include "../element.h"
#include "columns.h"

KERNEL void clear_flags(GLOBAL u32 *flags, u32 count) {
  const u32 index = GROUP(0) * THREADS(0) + THREAD(0);
  if (index < count) flags[index] = 0;
}

DEVICE u32 destination_of(GLOBAL const u8 *table, u32 words, u32 pieces, bool cutting, u32 unit) {
  const u32 word = cutting ? unit / pieces : unit % words;
  const u32 offset = OFFSET_OF(table, word), shift = SHIFT_OF(table, word);
  if (!cutting) return pieces * offset + (unit / words << shift) + word - offset;
  const u32 in_column = unit - pieces * offset;
  return (in_column >> shift) * words + offset + (in_column & ((1u << shift) - 1));
}

// Whether a unit was free. It stays so unless `taking` is 1.
DEVICE u32 claim(GLOBAL u32 *flags, u32 unit, u32 taking) {
  return ~ATOMIC_OR(flags + unit / 32, taking << unit % 32) >> unit % 32 & 1;
}

KERNEL void follow_cycles(GLOBAL element *data, GLOBAL const u8 *table, GLOBAL u32 *flags, u32 words, u32 origin,
                          u32 span, u32 from, u32 to) {
  SHARED element held[STAGE_BYTES / 2 / ELEMENT_BYTES];
  SHARED u32 was_free;
  const u32 piece = min(from, to), pieces = max(from, to) / piece, units = pieces * words;
  const u32 start = GROUP(0) % units, first_flag = GROUP(0) - start;
  GLOBAL element *tile = data + (origin + GROUP(0) / units * span) * words;
  // Looking before claiming spares most groups a read.
  if (THREAD(0) == 0) was_free = claim(flags, GROUP(0), 0);
  BARRIER();
  const u32 length = was_free ? piece : 0;
  for (u32 i = THREAD(0); i < length; i += THREADS(0)) held[i] = tile[start * piece + i];
  BARRIER();
  if (THREAD(0) == 0 && length > 0) was_free = claim(flags, GROUP(0), 1);
  BARRIER();
  for (u32 unit = start; was_free;) {
    unit = destination_of(table, words, pieces, from > to, unit);
    BARRIER();
    if (THREAD(0) == 0) was_free = claim(flags, first_flag + unit, 1);
    BARRIER();
    for (u32 i = THREAD(0); i < piece; i += THREADS(0)) {
      const element displaced = tile[unit * piece + i];
      tile[unit * piece + i] = held[i];
      held[i] = displaced;
    }
  }
}
