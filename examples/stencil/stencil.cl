// Replaces each inner element by the mean of itself and its four neighbours, and copies the border.
//
// WG_X, WG_Y  The shape of a work-group. They matter only to the launch.
// ROWS        How many rows each work-item does.
#ifdef __CUDACC__
#define __kernel __global__
#define __global
#define get_global_id(axis) (axis ? blockIdx.y * blockDim.y + threadIdx.y : blockIdx.x * blockDim.x + threadIdx.x)
#endif

__kernel void stencil(__global float *dst, __global const float *src, int width, int height) {
  const int x = get_global_id(0);
  for (int r = 0; r < ROWS; r++) {
    const int y = get_global_id(1) * ROWS + r;
    if (x >= width || y >= height) return;
    const int at = y * width + x;
    const bool inner = x > 0 && y > 0 && x < width - 1 && y < height - 1;
    dst[at] = inner ? 0.2f * (src[at] + src[at - 1] + src[at + 1] + src[at - width] + src[at + width]) : src[at];
  }
}
