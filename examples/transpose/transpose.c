// Transposes a row-major matrix of floats, on all cores.
//
// TILE        A square of TILE x TILE elements is transposed in vector registers. 1 is the plain scalar loop.
// BLOCK_ROWS  Each thread takes a block of this many source rows at a time...
// BLOCK_COLS  ...and this many columns, which decides what the caches and the prefetcher see.
// STREAM      1 writes past the cache, so that the old contents of dst are never fetched.
// PREFETCH    1 asks for the source early. The hardware does not follow so many rows at once by itself.
#include <stddef.h>
#include <stdint.h>
#include <string.h>

// Floats in a cache line. Each visit to a row of dst writes a whole line, which streaming stores need to be fast.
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

// Streams with the widest store that the target has. The builtins spare us <immintrin.h>, which is slow to compile.
INLINE void stream(float *to, const vector *value) {
#if defined(__clang__)
  __builtin_nontemporal_store(*value, (vector *)to);
#elif defined(__AVX512F__) && TILE == 16
  __builtin_ia32_movntps512(to, *value);
#elif defined(__AVX__) && TILE >= 8
  typedef float piece __attribute__((vector_size(32)));
  UNROLLED for (int i = 0; i < TILE / 8; i++) __builtin_ia32_movntps256(to + 8 * i, ((const piece *)value)[i]);
#elif defined(__SSE__) && TILE >= 4
  typedef float piece __attribute__((vector_size(16)));
  UNROLLED for (int i = 0; i < TILE / 4; i++) __builtin_ia32_movntps(to + 4 * i, ((const piece *)value)[i]);
#else
  memcpy(to, value, sizeof *value);
#endif
}

// Turns LINE rows of TILE columns into TILE rows of one cache line each.
INLINE void transpose_strip(float *dst, size_t dst_stride, const float *src, size_t src_stride, int streaming) {
  vector tiles[LINE / TILE][TILE];
  UNROLLED for (int t = 0; t < LINE / TILE; t++) {
    UNROLLED for (int i = 0; i < TILE; i++) memcpy(&tiles[t][i], src + (t * TILE + i) * src_stride, sizeof(vector));
    transpose_tile(tiles[t]);
  }
  UNROLLED for (int i = 0; i < TILE; i++) {
    UNROLLED for (int t = 0; t < LINE / TILE; t++) {
      float *to = dst + i * dst_stride + t * TILE;
      if (streaming) stream(to, &tiles[t][i]);
      else memcpy(to, &tiles[t][i], sizeof(vector));
    }
  }
}

// Each row looks a different way ahead. Rows that are a power of two apart would otherwise fight for one cache set.
INLINE void prefetch_strip(const float *src, size_t src_stride) {
  UNROLLED for (int i = 0; i < LINE; i++) __builtin_prefetch(src + i * src_stride + (1 + i) * LINE, 0, 2);
}

static size_t least(size_t a, size_t b) { return a < b ? a : b; }

void transpose(float *restrict dst, const float *restrict src, size_t rows, size_t cols) {
  const size_t whole_rows = rows - rows % LINE, whole_cols = cols - cols % TILE;
  const int streaming = STREAM && rows % LINE == 0 && (uintptr_t)dst % (4 * LINE) == 0;
#pragma omp parallel
  {
#pragma omp for collapse(2) schedule(static) nowait
    for (size_t top = 0; top < whole_rows; top += BLOCK_ROWS)
      for (size_t left = 0; left < whole_cols; left += BLOCK_COLS) {
        const size_t bottom = least(top + BLOCK_ROWS, whole_rows), right = least(left + BLOCK_COLS, whole_cols);
        for (size_t col = left; col < right; col += TILE)
          for (size_t row = top; row < bottom; row += LINE) {
            if (PREFETCH && col % LINE == 0) prefetch_strip(src + row * cols + col, cols);
            transpose_strip(dst + col * rows + row, rows, src + row * cols + col, cols, streaming);
          }
      }
    // Streaming stores are weakly ordered, so each thread must drain its own.
    if (streaming) __atomic_thread_fence(__ATOMIC_SEQ_CST);
  }
  for (size_t row = 0; row < rows; row++)
    for (size_t col = row < whole_rows ? whole_cols : 0; col < cols; col++) dst[col * rows + row] = src[row * cols + col];
}
