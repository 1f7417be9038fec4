// Transposes a block from one place to another that does not overlap it. Pitches are in elements.
#pragma once
#include "step.h"

#if ELEMENT_BYTES == 16
typedef vector __attribute__((aligned(1), may_alias)) element;
#else
typedef lane __attribute__((aligned(1), may_alias)) element;
#endif

// For a side that is shorter than a vector. Where it is a small constant, compilers find shuffles for the loop.
static void turn_narrow(element *restrict to, size_t to_pitch, const element *restrict from, size_t from_pitch,
                        size_t rows, size_t columns) {
  UNROLLED for (size_t side = 2; side <= 4; side++) {
    if (side >= SIDE) break;
    if (rows == side && to_pitch == side) {
      for (size_t column = 0; column < columns; column++)
        UNROLLED for (size_t row = 0; row < side; row++) to[column * side + row] = from[row * from_pitch + column];
      return;
    }
    if (columns == side && from_pitch == side) {
#pragma omp simd
      for (size_t row = 0; row < rows; row++)
        UNROLLED for (size_t column = 0; column < side; column++) to[column * to_pitch + row] = from[row * side + column];
      return;
    }
  }
  enum { STRETCH = 256 };
  for (size_t top = 0; top < rows; top += STRETCH) {
    const size_t bottom = least(top + STRETCH, rows);
    if (rows < columns) {
      for (size_t left = 0; left < columns; left += STRETCH)
        for (size_t row = top; row < bottom; row++)
          for (size_t column = left; column < least(left + STRETCH, columns); column++)
            to[column * to_pitch + row] = from[row * from_pitch + column];
    } else {
      for (size_t column = 0; column < columns; column++)
        for (size_t row = top; row < bottom; row++) to[column * to_pitch + row] = from[row * from_pitch + column];
    }
  }
}

// Also asks for the lines of the square that comes `to_ahead` and `from_ahead` bytes later.
INLINE void turn_square(char *to, size_t to_stride, ptrdiff_t to_ahead, const char *from, size_t from_stride,
                        ptrdiff_t from_ahead) {
  vector square[SIDE];
  UNROLLED for (int i = 0; i < SIDE; i++, from += from_stride) {
    memcpy(&square[i], from, sizeof(vector));
    prefetch(from + from_ahead);
  }
  transpose_square(square);
  UNROLLED for (int i = 0; i < SIDE; i++, to += to_stride) {
    memcpy(to, &square[i], sizeof(vector));
    prefetch(to + to_ahead);
  }
}

// Goes down strips that are `block` bytes wide. The last square each way overlaps the one before it.
static void turn(char *to, size_t to_pitch, const char *from, size_t from_pitch, size_t rows, size_t columns,
                 size_t block) {
  if (rows < SIDE || columns < SIDE) {
    turn_narrow((element *)to, to_pitch, (const element *)from, from_pitch, rows, columns);
    return;
  }
  const size_t to_stride = to_pitch * ELEMENT_BYTES, from_stride = from_pitch * ELEMENT_BYTES;
  const size_t strip = block / ELEMENT_BYTES;
  const ptrdiff_t lead = LINE / ELEMENT_BYTES;
  for (size_t left = 0; left < columns; left += strip)
    for (size_t top = 0; top < rows; top += SIDE) {
      const size_t row = least(top, rows - SIDE);
      // What comes next is further down this strip, or else at the top of the next one.
      const int is_last = top + lead >= rows;
      const ptrdiff_t down = is_last ? -(ptrdiff_t)(top / lead * lead) : lead, right = is_last ? strip : 0;
      const ptrdiff_t to_ahead = right * to_stride + down * ELEMENT_BYTES + LINE - 1;
      const ptrdiff_t from_ahead = down * from_stride + right * ELEMENT_BYTES + LINE - 1;
      for (size_t at = left; at < least(left + strip, columns); at += SIDE) {
        const size_t column = least(at, columns - SIDE);
        turn_square(to + column * to_stride + row * ELEMENT_BYTES, to_stride, to_ahead,
                    from + row * from_stride + column * ELEMENT_BYTES, from_stride, from_ahead);
      }
    }
}
