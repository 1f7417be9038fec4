// Moves an array between row-major order and tiles, which are in another buffer. LANES threads share a piece of a row.
// WORD is the type that is moved, and an element is PARTS of them.
#include <kernelsmith/gpu.h>

// `sides` has four numbers for each dimension: its extent, the log2 of its tile, and the strides between tiles and in one.
#define EXTENT_OF(d) sides[4 * (d)]
#define PLACE(d, index) \
  ((index >> sides[4 * (d) + 1]) * sides[4 * (d) + 2] + (index & ((1u << sides[4 * (d) + 1]) - 1)) * sides[4 * (d) + 3])

KERNEL void scatter(GLOBAL WORD *rows, GLOBAL WORD *tiles, GLOBAL const u32 *sides, u32 rank, u32 offset, u32 pieces,
                    u32 piece_length, u32 is_back) {
  const u32 piece = INDEX(0) / LANES, last = rank - 1, length = EXTENT_OF(last);
  if (piece >= pieces) return;
  const u32 in_a_row = (length + piece_length - 1) / piece_length, row = piece / in_a_row;
  const u32 first = piece % in_a_row * piece_length, end = min(length, first + piece_length);
  u32 start = offset;
  for (u32 d = last, rest = row; d-- > 0; rest /= EXTENT_OF(d)) {
    const u32 index = rest % EXTENT_OF(d);
    start += PLACE(d, index);
  }
  const u32 shift = sides[4 * last + 1], between = sides[4 * last + 2], within = sides[4 * last + 3];
  for (u32 index = first + INDEX(0) % LANES; index < end; index += LANES) {
    const u32 place = start + (index >> shift) * between + (index & ((1u << shift) - 1)) * within;
    GLOBAL WORD *in_row = rows + (u64)(row * length + index) * PARTS, *in_tile = tiles + (u64)place * PARTS;
    for (u32 part = 0; part < PARTS; part++) {
      if (is_back) in_row[part] = in_tile[part];
      else in_tile[part] = in_row[part];
    }
  }
}
