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

#define PICK(f, a, x, b, y) SHUFFLED(lanes, COUNT, a, b, f, x, y)

// Half x of a, and half y of b, in turns.
#define ZIPPED(i, x, y) (i / 2 + (i % 2 ? WIDTH + y * WIDTH / 2 : x * WIDTH / 2))
// Every other lane of a, from x, and then of b, from y.
#define UNZIPPED(i, x, y) (2 * i + (i < WIDTH / 2 ? x : y))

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
// Meanwhile prefetches `lines` from `wanted` on: in one burst they would stall, and memory would then sit idle.
INLINE lanes *transpose(lanes *vectors, lanes *spare, size_t count, size_t rows, int undo, const char *wanted,
                        size_t lines) {
  const int passes = __builtin_ctz(rows);
  EACH(int pass = 0; pass < passes; pass++) {
    EACH(size_t line = lines * pass / passes; line < lines * (pass + 1) / passes; line++) prefetch(wanted + line * LINE);
    lanes *to = pass % 2 ? vectors : spare, *from = pass % 2 ? spare : vectors;
    if (undo) unshuffle(to, from, count);
    else shuffle(to, from, count);
  }
  return passes % 2 ? spare : vectors;
}

// Whether a block of `count` vectors is better taken in squares, which stay in registers where it would not.
INLINE int goes_in_squares(size_t count) { return WIDTH <= 16 && count >= (UNROLL ? 32 : WIDTH); }

// Transposes a square whose rows are a stride apart on each side, and prefetches as many bytes from `wanted` on.
INLINE void move_square(char *to, size_t to_stride, const char *from, size_t from_stride, const char *wanted) {
  lanes rows[WIDTH], zipped[WIDTH];
  UNROLLED for (int i = 0; i < WIDTH; i++) memcpy(rows + i, from + i * from_stride, sizeof(lanes));
  UNROLLED for (size_t line = 0; line < sizeof rows; line += LINE) if (wanted) prefetch(wanted + line);
  UNROLLED for (int pass = 0; pass < __builtin_ctz(WIDTH); pass++) {
    UNROLLED for (int i = 0; i < WIDTH / 2; i++) {
      zipped[2 * i] = PICK(ZIPPED, rows[i], 0, rows[WIDTH / 2 + i], 0);
      zipped[2 * i + 1] = PICK(ZIPPED, rows[i], 1, rows[WIDTH / 2 + i], 1);
    }
    UNROLLED for (int i = 0; i < WIDTH; i++) rows[i] = zipped[i];
  }
  UNROLLED for (int i = 0; i < WIDTH; i++) memcpy(to + i * to_stride, rows + i, sizeof(lanes));
}

// Like `transpose` with WIDTH rows, between records and vectors. The last square may overlap the one before it.
INLINE void transpose_in_squares(lanes *vectors, char *records, size_t count, int undo, const char *wanted) {
  for (size_t done = 0; done < count; done += WIDTH) {
    const size_t first = least(done, count - WIDTH), stride = count * LANE_BYTES;
    char *const in_vectors = (char *)(vectors + first), *const in_records = records + first * LANE_BYTES;
    const char *const share = wanted ? wanted + first * sizeof(lanes) : 0;
    if (undo) move_square(in_records, stride, in_vectors, sizeof(lanes), share);
    else move_square(in_vectors, sizeof(lanes), in_records, stride, share);
  }
}
