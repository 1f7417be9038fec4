// Moves an array between row-major order and tiles, which are in another buffer. LANES threads share a piece of a row.
// WORD is the type that is moved, and an element is PARTS of them.
#include <kernelsmith/gpu.h>

// One dimension. An index is cut in three: from its lowest bits up, a phase, a place in a tile, and which tile.
typedef struct {
  u32 extent, phase_shift, shift, across, between, within;
} Side;

#define LOW_BITS(value, count) ((value) & ((1u << (count)) - 1))
#define PLACE(side, index)                                                                                             \
  (LOW_BITS(index, side.phase_shift) * side.across + LOW_BITS((index) >> side.phase_shift, side.shift) * side.within + \
   ((index) >> side.phase_shift >> side.shift) * side.between)

KERNEL void scatter(GLOBAL WORD *rows, GLOBAL WORD *tiles, GLOBAL const Side *sides, u32 rank, u32 offset, u32 pieces,
                    u32 piece_length, u32 is_back) {
  const Side last = sides[rank - 1];
  const u32 piece = INDEX(0) / LANES, length = last.extent;
  if (piece >= pieces) return;
  const u32 in_a_row = (length + piece_length - 1) / piece_length, row = piece / in_a_row;
  const u32 first = piece % in_a_row * piece_length, end = min(length, first + piece_length);
  u32 start = offset;
  for (u32 d = rank - 1, rest = row; d-- > 0; rest /= sides[d].extent) start += PLACE(sides[d], rest % sides[d].extent);
  for (u32 index = first + INDEX(0) % LANES; index < end; index += LANES) {
    const u32 place = start + PLACE(last, index);
    GLOBAL WORD *in_row = rows + (u64)(row * length + index) * PARTS, *in_tile = tiles + (u64)place * PARTS;
    for (u32 part = 0; part < PARTS; part++) {
      if (is_back) in_row[part] = in_tile[part];
      else in_tile[part] = in_row[part];
    }
  }
}
