// Transposes a row-major matrix of floats, on all cores.
//
// TILE        A square of TILE x TILE elements is transposed in vector registers. 1 is the plain scalar loop.
// BLOCK_ROWS  Each thread takes a block of this many source rows at a time...
// BLOCK_COLS  ...and this many columns, which decides what the caches and the prefetcher see.
// STREAM      1 writes past the cache, so that the old contents of dst are never fetched.
// PREFETCH    1 asks for the next block during this one. The hardware does not follow so many rows at once by itself.
#include <stddef.h>
#include <stdint.h>
#include <string.h>

// Floats in a cache line.
enum { LINE = 16 };

#if TILE == 1
typedef float vector;
#else
typedef float vector __attribute__((vector_size(4 * TILE)));
typedef int32_t lanes __attribute__((vector_size(4 * TILE)));
#endif

#if TILE == 4
#define ZIP(at) at, at + 4, at + 1, at + 5
#elif TILE == 8
#define ZIP(at) at, at + 8, at + 1, at + 9, at + 2, at + 10, at + 3, at + 11
#elif TILE == 16
#define ZIP(at) at, at + 16, at + 1, at + 17, at + 2, at + 18, at + 3, at + 19, \
                at + 4, at + 20, at + 5, at + 21, at + 6, at + 22, at + 7, at + 23
#endif

#ifdef __clang__
#define SHUFFLE(a, b, indices) __builtin_shufflevector(a, b, indices)
#else
#define SHUFFLE(a, b, indices) __builtin_shuffle(a, b, (lanes){indices})
#endif

#define INLINE static inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 16")

// Zipping the first half of the rows with the second, log2(TILE) times over, is a transposition.
INLINE void transpose_tile(vector rows[TILE]) {
#if TILE > 1
  UNROLLED for (int pass = 0; pass < __builtin_ctz(TILE); pass++) {
    vector zipped[TILE];
    UNROLLED for (int i = 0; i < TILE / 2; i++) {
      zipped[2 * i] = SHUFFLE(rows[i], rows[i + TILE / 2], ZIP(0));
      zipped[2 * i + 1] = SHUFFLE(rows[i], rows[i + TILE / 2], ZIP(TILE / 2));
    }
    UNROLLED for (int i = 0; i < TILE; i++) rows[i] = zipped[i];
  }
#endif
}

// Writes a line past the cache. The builtins spare us <immintrin.h>, which is slow to compile.
INLINE void stream_line(float *to, const float *from) {
#ifdef __AVX__
  typedef float piece __attribute__((vector_size(32), may_alias));
#else
  typedef float piece __attribute__((vector_size(16), may_alias));
#endif
  UNROLLED for (size_t at = 0; at < LINE; at += sizeof(piece) / 4) {
    const piece value = *(const piece *)(from + at);
#if defined(__clang__)
    __builtin_nontemporal_store(value, (piece *)(to + at));
#elif defined(__AVX__)
    __builtin_ia32_movntps256(to + at, value);
#elif defined(__SSE__)
    __builtin_ia32_movntps(to + at, value);
#else
    *(piece *)(to + at) = value;
#endif
  }
}

// Goes along the rows of a block, a line at a time.
typedef struct {
  const float *row;
  size_t col, stride;
} fetcher;

INLINE void fetch_line(fetcher *next) {
  if (!PREFETCH) return;
  __builtin_prefetch(next->row + next->col, 0, 2);
  if ((next->col += LINE) == BLOCK_COLS) next->col = 0, next->row += next->stride;
}

// Turns LINE columns into LINE rows. Memory takes lines fastest in runs, so those are put together first. Half of the
// prefetching goes with each phase.
INLINE void transpose_strip(float *dst, size_t dst_stride, const float *src, size_t src_stride, size_t height, int streaming,
                            fetcher *next) {
  float strip[LINE][BLOCK_ROWS + LINE] __attribute__((aligned(4 * LINE)));
  for (size_t row = 0; row < height; row += TILE) {
    UNROLLED for (int i = 0; i < TILE / 2; i++) fetch_line(next);
    for (size_t col = 0; col < LINE; col += TILE) {
      vector tile[TILE];
      UNROLLED for (int i = 0; i < TILE; i++) memcpy(&tile[i], src + (row + i) * src_stride + col, sizeof(vector));
      transpose_tile(tile);
      UNROLLED for (int i = 0; i < TILE; i++) memcpy(&strip[col + i][row], &tile[i], sizeof(vector));
    }
  }
  for (size_t col = 0; col < LINE; col++)
    for (size_t row = 0; row < height; row += LINE) {
      if (row / LINE % 2 == 0) fetch_line(next);
      if (streaming) stream_line(dst + col * dst_stride + row, &strip[col][row]);
      else memcpy(dst + col * dst_stride + row, &strip[col][row], 4 * LINE);
    }
}

static size_t least(size_t a, size_t b) { return a < b ? a : b; }

void transpose(float *restrict dst, const float *restrict src, size_t rows, size_t cols) {
  const size_t whole_rows = rows - rows % LINE, whole_cols = cols - cols % LINE;
  const int streaming = STREAM && rows % LINE == 0 && (uintptr_t)dst % (4 * LINE) == 0;
#pragma omp parallel
  {
#pragma omp for collapse(2) schedule(static) nowait
    for (size_t top = 0; top < whole_rows; top += BLOCK_ROWS)
      for (size_t left = 0; left < whole_cols; left += BLOCK_COLS) {
        const size_t height = least(BLOCK_ROWS, whole_rows - top), right = least(left + BLOCK_COLS, whole_cols);
        fetcher next = {right < whole_cols ? src + top * cols + right : src + (top + height) * cols, 0, cols};
        for (size_t col = left; col < right; col += LINE)
          transpose_strip(dst + col * rows + top, rows, src + top * cols + col, cols, height, streaming, &next);
      }
    // Streaming stores are weakly ordered, so each thread must drain its own.
    if (streaming) __atomic_thread_fence(__ATOMIC_SEQ_CST);
  }
  for (size_t row = 0; row < rows; row++)
    for (size_t col = row < whole_rows ? whole_cols : 0; col < cols; col++) dst[col * rows + row] = src[row * cols + col];
}
