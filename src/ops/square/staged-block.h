// Transposes a block whose rows are a line each, in two stages with the stack between them. Each line is read once
// and written once, in the widest vectors there are, however small the elements. ELEMENT_BYTES is at most 8.
//
// A register is one or more pieces of 16 bytes. The first stage transposes the elements within those pieces, which is the
// cheapest shuffle on any processor, and the second transposes the pieces.
#pragma once
#include "../simd.h"

typedef lane wide __attribute__((vector_size(REGISTER_BYTES)));
typedef uint64_t wide_words __attribute__((vector_size(REGISTER_BYTES)));

enum { PIECES = REGISTER_BYTES / 16, IN_PIECE = 16 / ELEMENT_BYTES, IN_WIDE = REGISTER_BYTES / ELEMENT_BYTES };
enum { WIDES_IN_LINE = LINE / REGISTER_BYTES, IN_LINE = LINE / ELEMENT_BYTES };

typedef wide staged_block[WIDES_IN_LINE][IN_LINE];

// Clang wants the indices of a shuffle written out.
#define EACH_2(f, half, k) f(half, (k)), f(half, (k + 1))
#define EACH_4(f, half, k) EACH_2(f, half, k), EACH_2(f, half, k + 2)
#define EACH_8(f, half, k) EACH_4(f, half, k), EACH_4(f, half, k + 4)
#define EACH_16(f, half, k) EACH_8(f, half, k), EACH_8(f, half, k + 8)
#define EACH_32(f, half, k) EACH_16(f, half, k), EACH_16(f, half, k + 16)
#define EACH_64(f, half, k) EACH_32(f, half, k), EACH_32(f, half, k + 32)

#if REGISTER_BYTES / ELEMENT_BYTES == 64
#define EACH_ELEMENT EACH_64
#elif REGISTER_BYTES / ELEMENT_BYTES == 32
#define EACH_ELEMENT EACH_32
#elif REGISTER_BYTES / ELEMENT_BYTES == 16
#define EACH_ELEMENT EACH_16
#elif REGISTER_BYTES / ELEMENT_BYTES == 8
#define EACH_ELEMENT EACH_8
#elif REGISTER_BYTES / ELEMENT_BYTES == 4
#define EACH_ELEMENT EACH_4
#else
#define EACH_ELEMENT EACH_2
#endif

#if REGISTER_BYTES == 64
#define EACH_WORD EACH_8
#elif REGISTER_BYTES == 32
#define EACH_WORD EACH_4
#endif

#ifdef __clang__
#define SHUFFLE(type, a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define SHUFFLE(type, a, b, ...) __builtin_shuffle(a, b, (type){__VA_ARGS__})
#endif

// Where place k of the result comes from, when the first or second halves of two vectors are zipped.
#define ZIPPED_ELEMENT(half, k) (k - k % IN_PIECE + half * IN_PIECE / 2 + k % IN_PIECE / 2 + k % 2 * IN_WIDE)
#define ZIPPED_PIECE(half, k) (half * PIECES + k / 4 * 2 + k % 2 + k / 2 % 2 * 2 * PIECES)

// Zips as `transpose_square` does.
#define TRANSPOSE(type, rows, count, each, source)                                                                     \
  UNROLLED for (int pass = 0; pass < __builtin_ctz(count); pass++) {                                                   \
    type zipped[count];                                                                                                \
    UNROLLED for (int k = 0; k < count / 2; k++) {                                                                     \
      zipped[2 * k] = SHUFFLE(type, rows[k], rows[k + count / 2], each(source, 0, 0));                                 \
      zipped[2 * k + 1] = SHUFFLE(type, rows[k], rows[k + count / 2], each(source, 1, 0));                             \
    }                                                                                                                  \
    UNROLLED for (int k = 0; k < count; k++) rows[k] = zipped[k];                                                      \
  }

INLINE void stage_block(staged_block staged, const char *from, size_t stride) {
  for (int y = 0; y < IN_LINE; y += IN_PIECE)
    for (int x = 0; x < WIDES_IN_LINE; x++) {
      wide rows[IN_PIECE];
      UNROLLED for (int i = 0; i < IN_PIECE; i++)
        memcpy(&rows[i], from + (y + i) * stride + x * sizeof(wide), sizeof(wide));
      TRANSPOSE(wide, rows, IN_PIECE, EACH_ELEMENT, ZIPPED_ELEMENT)
      UNROLLED for (int i = 0; i < IN_PIECE; i++) staged[x][y + i] = rows[i];
    }
}

// Writes the transpose of the block that was staged.
INLINE void unstage_block(char *to, size_t stride, staged_block staged) {
  for (int y = 0; y < WIDES_IN_LINE; y++)
    for (int i = 0; i < IN_PIECE; i++)
      for (int x = 0; x < WIDES_IN_LINE; x++) {
        wide_words rows[PIECES];
        UNROLLED for (int j = 0; j < PIECES; j++) rows[j] = (wide_words)staged[y][x * IN_WIDE + j * IN_PIECE + i];
#if REGISTER_BYTES > 16
        TRANSPOSE(wide_words, rows, PIECES, EACH_WORD, ZIPPED_PIECE)
#endif
        UNROLLED for (int j = 0; j < PIECES; j++)
          memcpy(to + (y * IN_WIDE + j * IN_PIECE + i) * stride + x * sizeof(wide), &rows[j], sizeof(wide));
      }
}
