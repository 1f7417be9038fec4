// A Gaussian blur in two passes, along the rows and then down the columns, which repeats the image's border outwards.
// A group of WG_X x WG_Y threads first copies its tile, with a halo of RADIUS on both sides, to shared memory.
#include <kernelsmith/gpu.h>

#define RADIUS 4

DEVICE int inside(int at, int length) { return min(max(at, 0), length - 1); }

// kernelsmith: sweep partial, image
KERNEL void blur_rows(GLOBAL float *partial, GLOBAL const float *image, GLOBAL const float *weights, int width,
                      int height) {
  SHARED float tile[WG_Y][WG_X + 2 * RADIUS];
  const int tx = THREAD(0), ty = THREAD(1);
  const int x = INDEX(0), y = INDEX(1);
  const int left = x - tx - RADIUS;
  for (int i = tx; i < WG_X + 2 * RADIUS; i += WG_X) {
    tile[ty][i] = image[inside(y, height) * width + inside(left + i, width)];
  }
  BARRIER();
  if (x >= width || y >= height) return;
  float sum = 0;
  for (int k = 0; k <= 2 * RADIUS; k++) sum += weights[k] * tile[ty][tx + k];
  partial[y * width + x] = sum;
}

// kernelsmith: sweep blurred, partial
KERNEL void blur_columns(GLOBAL float *blurred, GLOBAL const float *partial, GLOBAL const float *weights, int width,
                         int height) {
  SHARED float tile[WG_Y + 2 * RADIUS][WG_X];
  const int tx = THREAD(0), ty = THREAD(1);
  const int x = INDEX(0), y = INDEX(1);
  const int top = y - ty - RADIUS;
  for (int i = ty; i < WG_Y + 2 * RADIUS; i += WG_Y) {
    tile[i][tx] = partial[inside(top + i, height) * width + inside(x, width)];
  }
  BARRIER();
  if (x >= width || y >= height) return;
  float sum = 0;
  for (int k = 0; k <= 2 * RADIUS; k++) sum += weights[k] * tile[ty + k][tx];
  blurred[y * width + x] = sum;
}
