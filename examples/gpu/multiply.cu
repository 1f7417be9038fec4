// c = a * b for square matrices whose side is a multiple of 64, in four steps that each fetch less than the last.
//
// STEP  1  A thread for each element of c, with neighbouring threads in the same column.
//       2  The same, with neighbouring threads in the same row.
//       3  Tiles of a and b pass through shared memory, so that a group loads each element once.
//       4  A thread keeps 16 sums of a column in registers. Only a passes through shared memory, and each of its
//          elements goes to a whole warp at once. After Volkov and Demmel, "Benchmarking GPUs to tune dense linear
//          algebra".
constexpr int TILE = 16, STRIP = 64;

#if STEP <= 2
__global__ void multiply(float *c, const float *a, const float *b, int side) {
  const int x = blockIdx.x * blockDim.x + threadIdx.x, y = blockIdx.y * blockDim.y + threadIdx.y;
  const int row = STEP == 1 ? x : y, column = STEP == 1 ? y : x;
  float sum = 0;
  for (int k = 0; k < side; k++) sum += a[row * side + k] * b[k * side + column];
  c[row * side + column] = sum;
}
#elif STEP == 3
__global__ void multiply(float *c, const float *a, const float *b, int side) {
  __shared__ float left[TILE][TILE], right[TILE][TILE];
  const int x = threadIdx.x, y = threadIdx.y;
  const int row = blockIdx.y * TILE + y, column = blockIdx.x * TILE + x;
  float sum = 0;
  for (int start = 0; start < side; start += TILE) {
    left[y][x] = a[row * side + start + x];
    right[y][x] = b[(start + y) * side + column];
    __syncthreads();
    for (int k = 0; k < TILE; k++) sum += left[y][k] * right[k][x];
    __syncthreads();
  }
  c[row * side + column] = sum;
}
#else
__global__ void multiply(float *c, const float *a, const float *b, int side) {
  __shared__ float left[TILE][TILE];
  const int top = blockIdx.y * TILE, column = blockIdx.x * STRIP + threadIdx.x;
  float sums[TILE] = {};
  for (int start = 0; start < side; start += TILE) {
    for (int at = threadIdx.x; at < TILE * TILE; at += STRIP)
      left[at / TILE][at % TILE] = a[(top + at / TILE) * side + start + at % TILE];
    __syncthreads();
    for (int k = 0; k < TILE; k++) {
      const float factor = b[(start + k) * side + column];
#pragma unroll
      for (int y = 0; y < TILE; y++) sums[y] += left[y][k] * factor;
    }
    __syncthreads();
  }
#pragma unroll
  for (int y = 0; y < TILE; y++) c[(top + y) * side + column] = sums[y];
}
#endif
