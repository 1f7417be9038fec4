// Turns a block of WIDTH records into columns and back.
//
// ELEMENT_BYTES  Of the structure's words. See columns.h.
// SPECIALISED    Whether the structure is compiled in, through these three:
//   WORDS        The words in a record.
//   LANE_BYTES   May be more than a word, where narrow columns share lanes and no column straddles one.
//   COLUMNS      COLUMN(offset, size) in lanes for each column, but NARROW(offset, size) in bytes for a narrow one.
// SHORT_TILE     If defined, a power of two. A block that is longer than it is several tiles.
#pragma once
#include "columns.h"

#define UNROLL SPECIALISED
#if SPECIALISED
#define WORDS_OF(structure) WORDS
#else
#define WORDS_OF(structure) (structure).words
#define LANE_BYTES ELEMENT_BYTES
#define COLUMNS                                                                   \
  for (size_t first = 0; first < count; first += SIZE_OF(structure.table, first)) \
  COLUMN(first, SIZE_OF(structure.table, first))
#endif

#include "shuffles.h"

// The records of a block that are side by side in a column.
#if SHORT_TILE && SHORT_TILE < WIDTH
#define RUN SHORT_TILE
#else
#define RUN WIDTH
#endif

#define VECTORS_OF(structure) (WORDS_OF(structure) * ELEMENT_BYTES / LANE_BYTES)
#define NARROW_LANES(size) UNSIGNED(size) __attribute__((vector_size(WIDTH * size)))
#define SHIFT_TO(offset) (8 * (offset % LANE_BYTES))

typedef UNSIGNED(ELEMENT_BYTES) word;

typedef struct {
  const uint8_t *table;
  size_t words;
} structure;

// Where a block's columns are: from record `at` of a tile of `length`, or in short tiles from this one on.
typedef struct {
  char *tile;
  size_t length, at;
} block;

INLINE size_t record_bytes(structure structure) { return WORDS_OF(structure) * sizeof(word); }

INLINE size_t lines_in(size_t vectors) { return (vectors * sizeof(lanes) + LINE - 1) / LINE; }

// Copies in pieces of a constant size, which a compiler can keep in registers.
INLINE void copy_pieces(void *to, const void *from, size_t bytes, size_t piece) {
  EACH(size_t at = 0; at < bytes; at += piece) {
    lanes value;
    memcpy(piece == sizeof value ? (char *)&value : (char *)to + at, (const char *)from + at, piece);
    if (piece == sizeof value) memcpy((char *)to + at, &value, piece);
  }
}

// Moves a column, whose offset and size are in bytes, between `held` and its place.
INLINE void move_column(structure structure, block block, size_t offset, size_t size, void *held, int loading,
                        size_t ahead) {
  const size_t bytes = RUN * size, piece = SPECIALISED ? least(bytes, sizeof(lanes)) : RUN * LANE_BYTES;
  char *const first = block.tile + (RUN == WIDTH ? block.length * offset + block.at * size : RUN * offset);
  if (loading && RUN == WIDTH) {
    EACH(size_t line = 0; line < bytes; line += LINE) prefetch(first + line + ahead);
  }
  UNROLLED for (size_t run = 0; run < WIDTH / RUN; run++) {
    char *const kept = (char *)held + run * bytes, *const placed = first + run * RUN * record_bytes(structure);
    copy_pieces(loading ? kept : placed, loading ? placed : kept, bytes, piece);
  }
}

// Both of these prefetch `ahead` bytes after what they read.
INLINE void to_columns(structure structure, block block, const char *records, size_t ahead) {
  const size_t count = VECTORS_OF(structure);
  lanes one[VECTORS_OF(structure)], other[VECTORS_OF(structure)], spare[16];
  lanes *rows = one;
  if (goes_in_squares(count)) transpose_in_squares(one, (char *)records, count, 0, records + ahead);
  else {
    EACH(size_t i = 0; i < count; i++) one[i] = load_parts(records + i * sizeof(part), count * sizeof(part));
    rows = transpose(one, other, count, PART, 1, 0, records + ahead, lines_in(count));
  }
#define COLUMN(offset, size)                                                             \
  {                                                                                      \
    lanes *const column = transpose(rows + offset, spare, size, size, 0, 0, 0, 0);       \
    move_column(structure, block, offset * LANE_BYTES, size * LANE_BYTES, column, 0, 0); \
  }
#define NARROW(offset, size)                                                                        \
  {                                                                                                 \
    typedef NARROW_LANES(size) narrow;                                                              \
    narrow column = __builtin_convertvector(rows[offset / LANE_BYTES] >> SHIFT_TO(offset), narrow); \
    move_column(structure, block, offset, size, &column, 0, 0);                                     \
  }
  COLUMNS
#undef COLUMN
#undef NARROW
}

INLINE void to_records(structure structure, block block, char *records, size_t ahead) {
  const size_t count = VECTORS_OF(structure);
  lanes one[VECTORS_OF(structure)], other[VECTORS_OF(structure)], spare[16];
  // A column starts in whichever buffer makes it end in `one`.
#define COLUMN(offset, size)                                                                 \
  {                                                                                          \
    const int odd = __builtin_ctz(size) % 2;                                                 \
    lanes *const column = odd ? spare : one + offset;                                        \
    move_column(structure, block, offset * LANE_BYTES, size * LANE_BYTES, column, 1, ahead); \
    transpose(column, odd ? one + offset : spare, size, size, 0, 1, 0, 0);                   \
  }
#define NARROW(offset, size)                                                                 \
  {                                                                                          \
    NARROW_LANES(size) column;                                                               \
    move_column(structure, block, offset, size, &column, 1, ahead);                          \
    const lanes wide = __builtin_convertvector(column, lanes) << SHIFT_TO(offset);           \
    one[offset / LANE_BYTES] = offset % LANE_BYTES ? one[offset / LANE_BYTES] | wide : wide; \
  }
  COLUMNS
#undef COLUMN
#undef NARROW
  const char *const wanted = RUN < WIDTH ? block.tile + ahead : 0;
  if (goes_in_squares(count)) transpose_in_squares(one, records, count, 1, wanted);
  else {
    const lanes *rows = transpose(one, other, count, PART, 1, 1, wanted, RUN < WIDTH ? lines_in(count) : 0);
    EACH(size_t i = 0; i < count; i++) store_parts(records + i * sizeof(part), count * sizeof(part), rows[i]);
  }
}
