// What the C kernels share: vectors, a transposition in registers, and stores that pass the cache.
//
// ELEMENT_BYTES  1, 2, 4, 8 or 16.
// LANES          Elements in a vector: 1, 2, 4, 8 or 16. SIDE is that, or as many as the processor's vectors hold.
#pragma once
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include "shuffle.h"

#define INLINE static inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 64")

// Bytes in a cache line.
enum { LINE = 64 };

#if defined(__AVX512BW__)
#define REGISTER_BYTES 64
#elif defined(__AVX2__)
#define REGISTER_BYTES 32
#else
#define REGISTER_BYTES 16
#endif

INLINE size_t least(size_t a, size_t b) { return a < b ? a : b; }

// Asks for a line to be brought into the second-level cache.
INLINE void prefetch(const void *address) { __builtin_prefetch(address, 0, 2); }

// Writes a line without first fetching what it held. `to` must be aligned to it, and `from` need not be.
// The builtins spare us <immintrin.h>, which is slow to compile.
INLINE void stream_line(char *to, const void *from) {
  typedef float piece __attribute__((vector_size(REGISTER_BYTES)));
  UNROLLED for (int at = 0; at < LINE; at += REGISTER_BYTES) {
    piece value;
    memcpy(&value, (const char *)from + at, sizeof value);
#if defined(__clang__)
    __builtin_nontemporal_store(value, (piece *)(to + at));
#elif REGISTER_BYTES == 64
    __builtin_ia32_movntps512((float *)(to + at), value);
#elif REGISTER_BYTES == 32
    __builtin_ia32_movntps256((float *)(to + at), value);
#elif defined(__SSE__)
    __builtin_ia32_movntps((float *)(to + at), value);
#else
    memcpy(to + at, &value, sizeof value);
#endif
  }
}

// Streaming stores are weakly ordered, so each thread must drain its own before another reads them.
INLINE void drain_streams(void) { __atomic_thread_fence(__ATOMIC_SEQ_CST); }

// Copies fewer bytes than a line has, without a call.
INLINE void copy_short(char *to, const char *from, size_t bytes) {
  UNROLLED for (size_t size = LINE / 2; size > 0; size /= 2)
    if (bytes >= size) {
      memcpy(to, from, size);
      memcpy(to + bytes - size, from + bytes - size, size);
      return;
    }
}

// Copies fewer bytes than a line has, to a place within one line.
INLINE void copy_within_line(char *to, const char *from, size_t bytes) {
#if REGISTER_BYTES == 64
  // With a mask there is no branch on the length, which changes from run to run.
  typedef char line __attribute__((vector_size(LINE)));
  const size_t skew = (uintptr_t)to % LINE;
  const uint64_t mask = ((UINT64_C(1) << bytes) - 1) << skew;
  if (bytes == 0) return;
  const line value = __builtin_ia32_loaddquqi512_mask((const void *)((uintptr_t)from - skew), (line){0}, mask);
  __builtin_ia32_storedquqi512_mask((void *)((uintptr_t)to - skew), value, mask);
#else
  copy_short(to, from, bytes);
#endif
}

// Copies between places that do not overlap, and streams each whole line of the destination.
INLINE void copy_streaming(char *to, const char *from, size_t bytes) {
  size_t at = least(-(uintptr_t)to % LINE, bytes);
  copy_within_line(to, from, at);
  for (; at + LINE <= bytes; at += LINE) stream_line(to + at, from + at);
  copy_within_line(to + at, from + at, bytes - at);
}

#if defined(ELEMENT_BYTES) && defined(LANES)

#if ELEMENT_BYTES == 16
#define SIDE 1
#elif LANES * ELEMENT_BYTES <= REGISTER_BYTES
#define SIDE LANES
#elif REGISTER_BYTES / ELEMENT_BYTES == 8
#define SIDE 8
#elif REGISTER_BYTES / ELEMENT_BYTES == 4
#define SIDE 4
#else
#define SIDE 2
#endif

#if ELEMENT_BYTES == 1
typedef uint8_t lane;
#elif ELEMENT_BYTES == 2
typedef uint16_t lane;
#elif ELEMENT_BYTES == 4
typedef uint32_t lane;
#else
typedef uint64_t lane;
#endif

typedef lane vector __attribute__((vector_size(SIDE * ELEMENT_BYTES)));

// Most processors shuffle cheaply within 16 bytes, and across those only as wholes. This many elements fit in them.
#define NEAR (SIDE * ELEMENT_BYTES > 16 ? 16 / ELEMENT_BYTES : SIDE)

// Element j of a shuffle of two vectors. ZIPPED weaves a half of each 16 bytes. CROSSED trades blocks of `size`.
#define ZIPPED(j, half, size) ((j) / NEAR * NEAR + (j) % NEAR / 2 + (half) * NEAR / 2 + (j) % 2 * SIDE)
#define CROSSED(j, half, size) (((j) & (size) ? (j) - (size) + SIDE : (j)) + (half) * (size) % SIDE)

#define CROSS_ROWS(rows, size)                                                                                         \
  UNROLLED for (int i = 0; i < SIDE; i++) if (size >= NEAR && size < SIDE && !(i & size)) {                            \
    const vector upper = rows[i], lower = rows[(i + size) % SIDE];                                                     \
    rows[i] = SHUFFLED(vector, SIDE, upper, lower, CROSSED, 0, size);                                                  \
    rows[(i + size) % SIDE] = SHUFFLED(vector, SIDE, upper, lower, CROSSED, 1, size);                                  \
  }

// Squares of NEAR x NEAR trade places. Zipping the first half of one's rows with the second, log2(NEAR) times over, then
// transposes it.
INLINE void transpose_square(vector rows[SIDE]) {
#if SIDE > 1
  CROSS_ROWS(rows, 8) CROSS_ROWS(rows, 4) CROSS_ROWS(rows, 2)
  UNROLLED for (int top = 0; top < SIDE; top += NEAR) UNROLLED for (int pass = 0; pass < __builtin_ctz(NEAR); pass++) {
    vector *near = rows + top, zipped[NEAR];
    UNROLLED for (int i = 0; i < NEAR / 2; i++) {
      zipped[2 * i] = SHUFFLED(vector, SIDE, near[i], near[i + NEAR / 2], ZIPPED, 0, 0);
      zipped[2 * i + 1] = SHUFFLED(vector, SIDE, near[i], near[i + NEAR / 2], ZIPPED, 1, 0);
    }
    UNROLLED for (int i = 0; i < NEAR; i++) near[i] = zipped[i];
  }
#endif
}

#endif
