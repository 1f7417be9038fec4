// Turns a block of WIDTH records into columns and back, in vectors.
//
// A perfect shuffle of n words sends word i to 2i mod (n - 1), and transposing a matrix of 2^k rows sends it to
// 2^k i mod (n - 1). So log2(WIDTH) shuffles give a vector for each word of the record, however many it has, and no
// lane is wasted. A column of 2^k words is such a matrix again, and k more shuffles put its words side by side.
//
// ELEMENT_BYTES  Of a word: 1, 2, 4 or 8.
// VECTOR_BYTES   16, 32 or 64, or as many as the processor's vectors hold.
// WORDS, COLUMNS If defined, the words in a record, and COLUMN(offset, size) for each column. All loops then unroll.
// SHORT_TILE     If defined, a power of two under WIDTH. A block is then several tiles of that length.
#pragma once
#include "../simd.h"
#include "columns.h"

#if VECTOR_BYTES < REGISTER_BYTES
#define WIDTH (VECTOR_BYTES / ELEMENT_BYTES)
#elif REGISTER_BYTES == 64 && ELEMENT_BYTES == 1 && !defined(__AVX512VBMI__)
#define WIDTH 32
#else
#define WIDTH (REGISTER_BYTES / ELEMENT_BYTES)
#endif

#if SHORT_TILE && SHORT_TILE < WIDTH
#define RUN SHORT_TILE
#else
#define RUN WIDTH
#endif

#if ELEMENT_BYTES == 1
typedef uint8_t word;
#elif ELEMENT_BYTES == 2
typedef uint16_t word;
#elif ELEMENT_BYTES == 4
typedef uint32_t word;
#else
typedef uint64_t word;
#endif

typedef word lanes __attribute__((vector_size(WIDTH * ELEMENT_BYTES)));

#define LIST_2(f, i, x, y) f((i), x, y), f((i + 1), x, y)
#define LIST_4(f, i, x, y) LIST_2(f, i, x, y), LIST_2(f, i + 2, x, y)
#define LIST_8(f, i, x, y) LIST_4(f, i, x, y), LIST_4(f, i + 4, x, y)
#define LIST_16(f, i, x, y) LIST_8(f, i, x, y), LIST_8(f, i + 8, x, y)
#define LIST_32(f, i, x, y) LIST_16(f, i, x, y), LIST_16(f, i + 16, x, y)
#define LIST_64(f, i, x, y) LIST_32(f, i, x, y), LIST_32(f, i + 32, x, y)
#if WIDTH == 2
#define LIST LIST_2
#elif WIDTH == 4
#define LIST LIST_4
#elif WIDTH == 8
#define LIST LIST_8
#elif WIDTH == 16
#define LIST LIST_16
#elif WIDTH == 32
#define LIST LIST_32
#else
#define LIST LIST_64
#endif

#ifdef __clang__
#define PICK(f, a, x, b, y) __builtin_shufflevector(a, b, LIST(f, 0, x, y))
#else
#define PICK(f, a, x, b, y) __builtin_shuffle(a, b, (lanes){LIST(f, 0, x, y)})
#endif

// Half x of a, and half y of b, in turns.
#define ZIPPED(i, x, y) (i / 2 + (i % 2 ? WIDTH + y * WIDTH / 2 : x * WIDTH / 2))
// Every other lane of a, from x, and then of b, from y.
#define UNZIPPED(i, x, y) (2 * i + (i < WIDTH / 2 ? x : y))

#ifdef WORDS
#define EACH UNROLLED for
#define EACH_COLUMN COLUMNS
#define WORDS_OF(structure) WORDS
#else
#define EACH for
#define EACH_COLUMN                                                                \
  for (size_t first = 0; first < words; first += SIZE_OF(structure.table, first)) \
  COLUMN(first, SIZE_OF(structure.table, first))
#define WORDS_OF(structure) (structure).words
#endif

typedef struct {
  const uint8_t *table;
  size_t words;
} structure;

INLINE void shuffle(lanes *to, const lanes *from, size_t count) {
  const size_t half = count / 2;
  if (count % 2 == 0) {
    EACH(size_t i = 0; i < half; i++) {
      const lanes a = from[i], b = from[half + i];
      to[2 * i] = PICK(ZIPPED, a, 0, b, 0);
      to[2 * i + 1] = PICK(ZIPPED, a, 1, b, 1);
    }
    return;
  }
  EACH(size_t i = 0; i < half; i++) {
    const lanes a = from[i];
    to[2 * i] = PICK(ZIPPED, a, 0, from[half + i], 1);
    to[2 * i + 1] = PICK(ZIPPED, a, 1, from[half + i + 1], 0);
  }
  to[count - 1] = PICK(ZIPPED, from[half], 0, from[count - 1], 1);
}

INLINE void unshuffle(lanes *to, const lanes *from, size_t count) {
  const size_t half = count / 2, odd = count % 2;
  EACH(size_t i = 0; i < half; i++) {
    to[i] = PICK(UNZIPPED, from[2 * i], 0, from[2 * i + 1], 0);
    to[half + odd + i] = PICK(UNZIPPED, from[2 * i + odd], 1, from[2 * i + odd + 1], 1);
  }
  if (odd) to[half] = PICK(UNZIPPED, from[count - 1], 0, from[0], 1);
}

// Applies log2(rows) shuffles, or undoes them, going to and fro between two buffers. Gives the one that it ends in.
INLINE lanes *transpose(lanes *vectors, lanes *spare, size_t count, size_t rows, int undo) {
  const int passes = __builtin_ctz(rows);
  EACH(int pass = 0; pass < passes; pass++) {
    lanes *to = pass % 2 ? vectors : spare, *from = pass % 2 ? spare : vectors;
    if (undo) unshuffle(to, from, count);
    else shuffle(to, from, count);
  }
  return passes % 2 ? spare : vectors;
}

INLINE void load(lanes *to, const char *from, size_t count, size_t ahead) {
  EACH(size_t i = 0; i < count; i++) {
    if (i * sizeof(lanes) % LINE == 0) prefetch(from + i * sizeof(lanes) + ahead);
    lanes value;
    memcpy(&value, from + i * sizeof(lanes), sizeof value);
    to[i] = value;
  }
}

INLINE void store(char *to, const lanes *from, size_t count) {
  EACH(size_t i = 0; i < count; i++) {
    const lanes value = from[i];
    memcpy(to + i * sizeof(lanes), &value, sizeof value);
  }
}

// Moves a column of `size` words between its vectors and the short tiles of a block, which are `stride` bytes apart.
INLINE void move_runs(char *column, size_t stride, lanes *vectors, size_t size, int loading) {
  UNROLLED for (size_t run = 0; run < WIDTH / RUN; run++) {
    const size_t bytes = RUN * size * sizeof(word);
    char *held = (char *)vectors + run * bytes, *placed = column + run * stride;
#ifdef WORDS
    memcpy(loading ? held : placed, loading ? placed : held, bytes);
#else
    for (size_t at = 0; at < bytes; at += RUN * sizeof(word))
      memcpy((loading ? held : placed) + at, (loading ? placed : held) + at, RUN * sizeof(word));
#endif
  }
}

// From WIDTH records to their places, from `at` on, in a tile of `length`. Prefetches `ahead` bytes after its loads.
INLINE void to_columns(structure structure, char *tile, size_t length, size_t at, const char *records, size_t ahead) {
  const size_t words = WORDS_OF(structure);
  lanes one[WORDS_OF(structure)], other[WORDS_OF(structure)], spare[16];
  load(one, records, words, ahead);
  lanes *const rows = transpose(one, other, words, WIDTH, 0);
#define COLUMN(offset, size)                                                                  \
  {                                                                                           \
    lanes *const column = transpose(rows + offset, spare, size, size, 0);                     \
    if (RUN == WIDTH) store(tile + (length * offset + at * size) * sizeof(word), column, size); \
    else move_runs(tile + RUN * offset * sizeof(word), RUN * words * sizeof(word), column, size, 0); \
  }
  EACH_COLUMN
#undef COLUMN
}

INLINE void to_records(structure structure, char *records, char *tile, size_t length, size_t at, size_t ahead) {
  const size_t words = WORDS_OF(structure);
  lanes one[WORDS_OF(structure)], other[WORDS_OF(structure)], spare[16];
  if (RUN < WIDTH) {
    EACH(size_t line = 0; line < words * sizeof(lanes); line += LINE) prefetch(tile + line + ahead);
  }
  // A column starts in whichever buffer makes it end in `one`.
#define COLUMN(offset, size)                                                                            \
  {                                                                                                     \
    const int odd = __builtin_ctz(size) % 2;                                                            \
    lanes *const column = odd ? spare : one + offset;                                                   \
    if (RUN == WIDTH) load(column, tile + (length * offset + at * size) * sizeof(word), size, ahead);   \
    else move_runs(tile + RUN * offset * sizeof(word), RUN * words * sizeof(word), column, size, 1);    \
    transpose(column, odd ? one + offset : spare, size, size, 1);                                       \
  }
  EACH_COLUMN
#undef COLUMN
  store(records, transpose(one, other, words, WIDTH, 1), words);
}
