// c[m] = a[m] * b[m] for many small row-major matrices, whose sides HEIGHT, WIDTH and DEPTH are known when compiling.
//
// ROWS      Rows of c that a work-item computes.
// VECTOR    Columns that it computes. The last tile of a row or column moves back to fit.
// MATRICES  Products in a work-group.
// STAGE     1 copies b to local memory first.
#define JOIN(a, b) a##b
#define SIZED(name, size) JOIN(name, size)
#if VECTOR == 1
typedef float vector;
#define LOAD(from) (*(from))
#define STORE(value, to) (*(to) = (value))
#else
typedef SIZED(float, VECTOR) vector;
#define LOAD(from) SIZED(vload, VECTOR)(0, from)
#define STORE(value, to) SIZED(vstore, VECTOR)(value, 0, to)
#endif

enum { ACROSS = (WIDTH + VECTOR - 1) / VECTOR, TILES = ACROSS * ((HEIGHT + ROWS - 1) / ROWS) };

kernel void multiply(global float *restrict c, global const float *restrict a, global const float *restrict b, int count) {
  // Work-items past the last matrix repeat it, so that all reach the barrier.
  const size_t m = min((int)get_global_id(1), count - 1);
  const int tile = get_local_id(0);
  const size_t row = m * HEIGHT + min(tile / ACROSS * ROWS, HEIGHT - ROWS);
  const int column = min(tile % ACROSS * VECTOR, WIDTH - VECTOR);
#if STAGE
  local float staged[MATRICES][DEPTH * WIDTH];
  local float *right = staged[get_local_id(1)];
  for (int i = tile; i < DEPTH * WIDTH; i += TILES) right[i] = b[m * DEPTH * WIDTH + i];
  barrier(CLK_LOCAL_MEM_FENCE);
#else
  global const float *right = b + m * DEPTH * WIDTH;
#endif
  vector sums[ROWS];
#pragma unroll
  for (int i = 0; i < ROWS; i++) sums[i] = 0;
  for (int k = 0; k < DEPTH; k++) {
    const vector factor = LOAD(right + k * WIDTH + column);
#pragma unroll
    for (int i = 0; i < ROWS; i++) sums[i] += a[(row + i) * DEPTH + k] * factor;
  }
#pragma unroll
  for (int i = 0; i < ROWS; i++) STORE(sums[i], c + (row + i) * WIDTH + column);
}
