// The steps of a transposition in place. No kernel waits for another group, so groups may run in any order.
//
// ELEMENT_BYTES  1, 2, 4, 8 or 16.
// LOCAL_BYTES    The space for a tile in a group's memory.
// ITEMS          Elements of a slot that each thread carries along a cycle.
// GROUP_SIZE     Threads in a group, up to MAX_GROUP. It and the parameters of the schedule only change the launches.
//
// A matrix has at most 4 GiB, so the index of an element fits in 32 bits.
#include "../element.h"

#define MAX_GROUP 256
#define NOWHERE 0xffffffffu

// Transposes consecutive matrices by barrier, a block for each group. Where a block is a whole matrix, `to` may be `from`.
KERNEL void turn_blocks(GLOBAL element *to, u32 to_at, u32 to_pitch, GLOBAL const element *from, u32 from_at, u32 rows,
                        u32 columns, u32 block_rows, u32 block_columns) {
  SHARED element tile[LOCAL_BYTES / ELEMENT_BYTES];
  const u32 across = (columns - 1) / block_columns + 1, blocks = ((rows - 1) / block_rows + 1) * across;
  const u32 first = GROUP(0) / blocks * rows * columns, block = GROUP(0) % blocks;
  const u32 top = block / across * block_rows, left = block % across * block_columns;
  const u32 height = min(block_rows, rows - top), width = min(block_columns, columns - left);
  // With an odd pitch, a column lies in different banks.
  const u32 pitch = width | 1;
  from += from_at + first + top * columns + left;
  to += to_at + first + left * to_pitch + top;
  for (u32 i = THREAD(0); i < height * width; i += THREADS(0))
    tile[i / width * pitch + i % width] = from[i / width * columns + i % width];
  BARRIER();
  for (u32 i = THREAD(0); i < height * width; i += THREADS(0))
    to[i / height * to_pitch + i % height] = tile[i % height * pitch + i / height];
}

// Copies `count` elements between the scratch buffer and an array at `at` that has a gap after every `run` elements.
KERNEL void copy_spaced(GLOBAL element *data, u32 at, u32 run, u32 gap, u32 first, GLOBAL element *scratch, u32 kept,
                        u32 count, u32 is_saving) {
  const u32 i = GROUP(0) * THREADS(0) + THREAD(0);
  if (i >= count) return;
  const u32 place = at + first + i + (gap ? (first + i) / run * gap : 0);
  if (is_saving) scratch[kept + i] = data[place];
  else data[place] = scratch[kept + i];
}

KERNEL void clear_flags(GLOBAL u32 *flags, u32 words) {
  const u32 i = GROUP(0) * THREADS(0) + THREAD(0);
  if (i < words) flags[i] = 0;
}

// Transposes matrices of slots by following cycles. A slot is cut into pieces, each with a flag, which teams of threads
// carry. A team reads a piece before it sets the flag, and writes only if it was first to set it. So a piece that was
// read while its flag was clear is the original, and any number of teams can work on one cycle.
KERNEL void follow_cycles(GLOBAL element *data, u32 first, u32 rows, u32 columns, u32 width, u32 run, u32 gap,
                          GLOBAL u32 *flags, u32 flag_count, u32 team_size) {
  SHARED u32 places[MAX_GROUP], lengths[MAX_GROUP], may_write[MAX_GROUP], is_busy;
  const u32 team = THREAD(0) / team_size, member = THREAD(0) % team_size, teams = THREADS(0) / team_size;
  const u32 area = rows * columns, piece_width = team_size * ITEMS, pieces = (width - 1) / piece_width + 1;
  element carried[ITEMS], found[ITEMS];
  // Only the first member of a team keeps these. A piece is known by the index of its flag.
  u32 start = GROUP(0) * teams + team, piece = NOWHERE, is_carrying = 0;
  if (THREAD(0) == 0) is_busy = 0;
  BARRIER();
  for (;;) {
    if (member == 0) {
      if (is_carrying) {
        const u32 slot = piece / pieces % area;
        piece += (slot % columns * rows + slot / columns - slot) * pieces;
      } else {
        while (start < flag_count && flags[start / 32] >> start % 32 & 1) start += GROUPS(0) * teams;
        piece = start < flag_count ? start : NOWHERE;
        if (piece != NOWHERE) start += GROUPS(0) * teams;
      }
      const u32 index = first + piece / pieces * width, offset = piece % pieces * piece_width;
      places[team] = index + index / run * gap + offset;
      lengths[team] = piece == NOWHERE ? 0 : min(piece_width, width - offset);
      if (piece != NOWHERE) is_busy = 1;
    }
    BARRIER();
    if (!is_busy) break;
    const u32 place = places[team], length = lengths[team];
    for (u32 item = 0; item < ITEMS; item++)
      if (item * team_size + member < length) found[item] = data[place + item * team_size + member];
    BARRIER();
    if (member == 0) {
      // At the start of a chain nothing is written, so the flag is only looked at.
      const u32 bit = 1u << piece % 32;
      const u32 is_first = piece != NOWHERE && !(ATOMIC_OR(flags + piece / 32, is_carrying ? bit : 0) & bit);
      may_write[team] = is_carrying && is_first;
      is_carrying = is_first;
      is_busy = 0;
    }
    BARRIER();
    for (u32 item = 0; item < ITEMS; item++) {
      if (may_write[team] && item * team_size + member < length) data[place + item * team_size + member] = carried[item];
      carried[item] = found[item];
    }
  }
}
