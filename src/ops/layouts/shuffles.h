// Transposes a block of WIDTH records in vectors.
//
// A perfect shuffle of n words sends word i to 2i mod (n - 1), and transposing a matrix of 2^k rows sends it to
// 2^k i mod (n - 1). So log2(WIDTH) shuffles give a vector for each word of the record, however many it has, and no
// lane is wasted. A column of 2^k words is such a matrix again, and k more shuffles put its words side by side.
//
// LANE_BYTES    Of a word here: 1, 2, 4 or 8.
// VECTOR_BYTES  16, 32 or 64, or as many as the processor's vectors hold.
// UNROLL        Whether the counts are constants, so that all loops can unroll.
#pragma once
#include "../simd.h"

#if VECTOR_BYTES < REGISTER_BYTES
#define WIDTH (VECTOR_BYTES / LANE_BYTES)
#elif REGISTER_BYTES == 64 && LANE_BYTES == 1 && !defined(__AVX512VBMI__)
#define WIDTH 32
#else
#define WIDTH (REGISTER_BYTES / LANE_BYTES)
#endif

#if UNROLL
#define EACH UNROLLED for
#else
#define EACH for
#endif

#define UNSIGNED_1 uint8_t
#define UNSIGNED_2 uint16_t
#define UNSIGNED_4 uint32_t
#define UNSIGNED_8 uint64_t
#define UNSIGNED(bytes) PASTED(UNSIGNED_, bytes)

typedef UNSIGNED(LANE_BYTES) lanes __attribute__((vector_size(WIDTH * LANE_BYTES)));

#if WIDTH == 2
#define COUNT 2
#elif WIDTH == 4
#define COUNT 4
#elif WIDTH == 8
#define COUNT 8
#elif WIDTH == 16
#define COUNT 16
#elif WIDTH == 32
#define COUNT 32
#else
#define COUNT 64
#endif

// AVX2 shuffles cheaply only within halves of a vector. There, each half takes half of a block's records.
#define HALVES (WIDTH * LANE_BYTES == 32 ? 2 : 1)
#define PART (WIDTH / HALVES)

// Within parts of `n` lanes: half x of a and half y of b in turns, or every other lane of a from x and then of b from y.
#define ZIP(i, x, y, n) (i / n * n + i % n / 2 + (i % 2 ? WIDTH + y * n / 2 : x * n / 2))
#define UNZIP(i, x, y, n) (i / n * n + (i % n < n / 2 ? 2 * (i % n) + x : WIDTH + 2 * (i % n) - n + y))
#define ZIPPED_WHOLE(i, x, y) ZIP(i, x, y, WIDTH)
#define ZIPPED_PARTS(i, x, y) ZIP(i, x, y, PART)
#define UNZIPPED_WHOLE(i, x, y) UNZIP(i, x, y, WIDTH)
#define UNZIPPED_PARTS(i, x, y) UNZIP(i, x, y, PART)
#define PICK(f, a, x, b, y) \
  (in_parts ? SHUFFLED(lanes, COUNT, a, b, f##_PARTS, x, y) : SHUFFLED(lanes, COUNT, a, b, f##_WHOLE, x, y))

typedef UNSIGNED(LANE_BYTES) part __attribute__((vector_size(PART * LANE_BYTES)));

// A vector whose parts are `stride` apart in memory.
INLINE lanes load_parts(const char *from, size_t stride) {
  lanes whole;
  memcpy(&whole, from, sizeof whole);
#if HALVES == 2
  // The second load ends with its part, so neither passes the end of a block.
  typedef uint64_t words __attribute__((vector_size(32)));
  words other;
  memcpy(&other, from + stride - sizeof(part), sizeof other);
#define BLENDED(i, x, y) (i < 2 ? i : i + 4)
  whole = (lanes)SHUFFLED(words, 4, (words)whole, other, BLENDED, 0, 0);
#endif
  return whole;
}

INLINE void store_parts(char *to, size_t stride, lanes whole) {
  const union {
    lanes whole;
    part parts[HALVES];
  } split = {whole};
  UNROLLED for (int half = 0; half < HALVES; half++) {
    const part value = split.parts[half];
    memcpy(to + half * stride, &value, sizeof value);
  }
}

INLINE void shuffle(lanes *to, const lanes *from, size_t count, int in_parts) {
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

INLINE void unshuffle(lanes *to, const lanes *from, size_t count, int in_parts) {
  const size_t half = count / 2, odd = count % 2;
  EACH(size_t i = 0; i < half; i++) {
    to[i] = PICK(UNZIPPED, from[2 * i], 0, from[2 * i + 1], 0);
    to[half + odd + i] = PICK(UNZIPPED, from[2 * i + odd], 1, from[2 * i + odd + 1], 1);
  }
  if (odd) to[half] = PICK(UNZIPPED, from[count - 1], 0, from[0], 1);
}

// Applies log2(rows) shuffles, or undoes them, going to and fro between two buffers. Gives the one that it ends in.
// Meanwhile prefetches `lines` from `wanted` on: in one burst they would stall, and memory would then sit idle.
INLINE lanes *transpose(lanes *vectors, lanes *spare, size_t count, size_t rows, int in_parts, int undo,
                        const char *wanted, size_t lines) {
  const int passes = __builtin_ctz(rows);
  EACH(int pass = 0; pass < passes; pass++) {
    EACH(size_t line = lines * pass / passes; line < lines * (pass + 1) / passes; line++) prefetch(wanted + line * LINE);
    lanes *to = pass % 2 ? vectors : spare, *from = pass % 2 ? spare : vectors;
    if (undo) unshuffle(to, from, count, in_parts);
    else shuffle(to, from, count, in_parts);
  }
  return passes % 2 ? spare : vectors;
}

// Whether a block of `count` vectors is better taken in squares, which stay in registers where it would not.
INLINE int goes_in_squares(size_t count) { return PART <= 16 && count >= (UNROLL ? 32 / HALVES : PART); }

// Transposes a square in each part, between PART vectors and as many words of records that are `stride` apart.
INLINE void move_squares(lanes *vectors, char *records, size_t stride, int undo, const char *wanted) {
  lanes rows[PART], zipped[PART];
  const int in_parts = 1;
  UNROLLED for (int i = 0; i < PART; i++) rows[i] = undo ? vectors[i] : load_parts(records + i * stride, PART * stride);
  UNROLLED for (size_t line = 0; line < sizeof rows; line += LINE) if (wanted) prefetch(wanted + line);
  UNROLLED for (int pass = 0; pass < __builtin_ctz(PART); pass++) {
    UNROLLED for (int i = 0; i < PART / 2; i++) {
      zipped[2 * i] = PICK(ZIPPED, rows[i], 0, rows[PART / 2 + i], 0);
      zipped[2 * i + 1] = PICK(ZIPPED, rows[i], 1, rows[PART / 2 + i], 1);
    }
    UNROLLED for (int i = 0; i < PART; i++) rows[i] = zipped[i];
  }
  UNROLLED for (int i = 0; i < PART; i++)
    if (undo) store_parts(records + i * stride, PART * stride, rows[i]);
    else vectors[i] = rows[i];
}

// Like `transpose` with WIDTH rows, between records and vectors. The last square may overlap the one before it.
INLINE void transpose_in_squares(lanes *vectors, char *records, size_t count, int undo, const char *wanted) {
  EACH(size_t done = 0; done < count; done += PART) {
    const size_t first = least(done, count - PART);
    move_squares(vectors + first, records + first * LANE_BYTES, count * LANE_BYTES, undo, wanted ? wanted + first * sizeof(lanes) : 0);
  }
}
