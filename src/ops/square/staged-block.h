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

#if REGISTER_BYTES / ELEMENT_BYTES == 64
#define ELEMENTS 64
#elif REGISTER_BYTES / ELEMENT_BYTES == 32
#define ELEMENTS 32
#elif REGISTER_BYTES / ELEMENT_BYTES == 16
#define ELEMENTS 16
#elif REGISTER_BYTES / ELEMENT_BYTES == 8
#define ELEMENTS 8
#elif REGISTER_BYTES / ELEMENT_BYTES == 4
#define ELEMENTS 4
#else
#define ELEMENTS 2
#endif

#if REGISTER_BYTES == 64
#define WORDS 8
#elif REGISTER_BYTES == 32
#define WORDS 4
#endif

// Where place k of the result comes from, when the first or second halves of two vectors are zipped.
#define ZIPPED_ELEMENT(k, half, unused) (k - k % IN_PIECE + half * IN_PIECE / 2 + k % IN_PIECE / 2 + k % 2 * IN_WIDE)
#define ZIPPED_PIECE(k, half, unused) (half * PIECES + k / 4 * 2 + k % 2 + k / 2 % 2 * 2 * PIECES)

// Zips as `transpose_square` does.
#define TRANSPOSE(type, rows, count, length, source)                                                                   \
  UNROLLED for (int pass = 0; pass < __builtin_ctz(count); pass++) {                                                   \
    type zipped[count];                                                                                                \
    UNROLLED for (int k = 0; k < count / 2; k++) {                                                                     \
      zipped[2 * k] = SHUFFLED(type, length, rows[k], rows[k + count / 2], source, 0, 0);                              \
      zipped[2 * k + 1] = SHUFFLED(type, length, rows[k], rows[k + count / 2], source, 1, 0);                          \
    }                                                                                                                  \
    UNROLLED for (int k = 0; k < count; k++) rows[k] = zipped[k];                                                      \
  }

INLINE void stage_block(staged_block staged, const char *from, size_t stride) {
  for (int y = 0; y < IN_LINE; y += IN_PIECE)
    for (int x = 0; x < WIDES_IN_LINE; x++) {
      wide rows[IN_PIECE];
      UNROLLED for (int i = 0; i < IN_PIECE; i++)
        memcpy(&rows[i], from + (y + i) * stride + x * sizeof(wide), sizeof(wide));
      TRANSPOSE(wide, rows, IN_PIECE, ELEMENTS, ZIPPED_ELEMENT)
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
        TRANSPOSE(wide_words, rows, PIECES, WORDS, ZIPPED_PIECE)
#endif
        UNROLLED for (int j = 0; j < PIECES; j++)
          memcpy(to + (y * IN_WIDE + j * IN_PIECE + i) * stride + x * sizeof(wide), &rows[j], sizeof(wide));
      }
}
