// Transposes a square matrix. Each parameter takes one step up the ladder that `kernelsmith inspect` shows the way on.
//
// TILED     0 writes straight to memory, down columns. 1 turns each tile around in shared memory first.
// PAD       Elements added to each row of that tile, so that its columns lie in different banks.
// DIAGONAL  1 walks the tiles along diagonals, so that the groups which run together write to different partitions.
// BARRIER   0 leaves out the barrier, which is a mistake.
// ROWS      Rows of threads in a group. Each thread moves TILE / ROWS elements.
constexpr int TILE = 32;

__global__ void transpose(float *out, const float *in, int side) {
  const int top = TILE * (DIAGONAL ? blockIdx.x : blockIdx.y);
  const int left = TILE * (DIAGONAL ? (blockIdx.x + blockIdx.y) % gridDim.x : blockIdx.x);
  const int x = threadIdx.x;
#if TILED
  __shared__ float tile[TILE][TILE + PAD];
  for (int y = threadIdx.y; y < TILE; y += ROWS)
    if (top + y < side && left + x < side)
      tile[y][x] = in[(top + y) * side + left + x];
  if (BARRIER) __syncthreads();
  for (int y = threadIdx.y; y < TILE; y += ROWS)
    if (left + y < side && top + x < side)
      out[(left + y) * side + top + x] = tile[x][y];
#else
  for (int y = threadIdx.y; y < TILE; y += ROWS)
    if (top + y < side && left + x < side)
      out[(left + x) * side + top + y] = in[(top + y) * side + left + x];
#endif
}
