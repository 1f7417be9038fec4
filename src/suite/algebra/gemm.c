// C = A B, row-major, where A is m by k and B is k by n. The blocking is that of Goto and van de Geijn, "Anatomy of
// high-performance matrix multiplication": both factors are packed in the order in which a tile reads them.
//
// ROWS, VECTORS  The tile of C that is summed in registers.
// DEPTH          Steps along k for each pass over C. A tile's strip of A is to stay in the first cache.
// PANELS         Tiles across a block. The block of B is to stay in the second cache.
// UNROLL         Of the loop over steps.
// PREFETCH       Whether the tile of C is asked for before it is needed.
#include "../lanes.h"

#define WIDTH (VECTORS * LANES)
// Strips of A that a thread takes at a time.
#define STRIPS 8

INLINE void pack_strip(float *restrict to, const float *restrict a, int k, int height, int depth) {
  EACH(y, ROWS) memcpy(to + y * DEPTH, a + (size_t)least(y, height - 1) * k, depth * sizeof(float));
}

INLINE void pack_row(floats *restrict to, const float *restrict b, int n) {
  for (int left = 0; left < n; left += WIDTH, to += DEPTH * VECTORS)
    EACH(x, VECTORS) to[x] = LOAD_SOME(float32, b + left + x * LANES, n - left - x * LANES);
}

INLINE void add_tile(float *restrict c, int n, const float *restrict strip, const floats *restrict panel, int depth,
                     int height, int width, int is_first) {
  if (PREFETCH) EACH(y, ROWS) EACH(x, (WIDTH + 15) / 16) __builtin_prefetch(c + (size_t)y * n + 16 * x, 1, 2);
  floats sums[ROWS][VECTORS] = {0};
  UNROLLED_BY(UNROLL) for (int step = 0; step < depth; step++, panel += VECTORS)
    EACH(y, ROWS) EACH(x, VECTORS) sums[y][x] += strip[y * DEPTH + step] * panel[x];

  if (height >= ROWS && width >= WIDTH) {
    EACH(y, ROWS) EACH(x, VECTORS) {
      float *to = c + (size_t)y * n + x * LANES;
      STORE_VECTOR(float32, to, is_first ? sums[y][x] : sums[y][x] + LOAD_VECTOR(float32, to));
    }
    return;
  }
  float tile[ROWS][WIDTH];
  EACH(y, ROWS) EACH(x, VECTORS) STORE_VECTOR(float32, tile[y] + x * LANES, sums[y][x]);
  for (int y = 0; y < least(ROWS, height); y++)
    for (int x = 0; x < least(WIDTH, width); x++)
      c[(size_t)y * n + x] = tile[y][x] + (is_first ? 0 : c[(size_t)y * n + x]);
}

static void *allocated(size_t floats_wanted) {
  void *memory = aligned_alloc(64, (floats_wanted / 16 + 1) * 64);
  if (!memory) abort();
  return memory;
}

void gemm(float *restrict c, const float *restrict a, const float *restrict b, int m, int n, int k) {
  const int strips = (m + ROWS - 1) / ROWS, panels = (n + WIDTH - 1) / WIDTH;
  float *packed_a = allocated((size_t)strips * ROWS * DEPTH);
  floats *packed_b = allocated((size_t)panels * WIDTH * DEPTH);
#pragma omp parallel
  for (int first = 0; first < k; first += DEPTH) {
    const int depth = least(DEPTH, k - first);
#pragma omp for nowait
    for (int step = 0; step < depth; step++) pack_row(packed_b + step * VECTORS, b + (size_t)(first + step) * n, n);
#pragma omp for
    for (int strip = 0; strip < strips; strip++)
      pack_strip(packed_a + (size_t)strip * ROWS * DEPTH, a + (size_t)strip * ROWS * k + first, k, m - strip * ROWS,
                 depth);
#pragma omp for collapse(2) schedule(dynamic, STRIPS)
    for (int block = 0; block < panels; block += PANELS)
      for (int strip = 0; strip < strips; strip++)
        for (int panel = block; panel < least(panels, block + PANELS); panel++)
          add_tile(c + (size_t)strip * ROWS * n + panel * WIDTH, n, packed_a + (size_t)strip * ROWS * DEPTH,
                   packed_b + (size_t)panel * DEPTH * VECTORS, depth, m - strip * ROWS, n - panel * WIDTH, first == 0);
  }
  free(packed_a);
  free(packed_b);
}
