// One explicit step of the heat equation at the inner points of a box, by a 7-point stencil.
// A group takes one row along x, and a thread one point of it.
#include <kernelsmith/gpu.h>

#define AT(k, j, i) (((k) * ny + (j)) * nx + (i))

// kernelsmith: grid next[nz][ny][nx], now[nz][ny][nx]
KERNEL void heat(GLOBAL float *next, GLOBAL const float *now, float rate, int nx, int ny, int nz) {
  const int i = THREAD(0) + 1, j = GROUP(0) + 1, k = GROUP(1) + 1;
  if (i >= nx - 1 || j >= ny - 1 || k >= nz - 1) return;
  const float centre = now[AT(k, j, i)];
  const float around = now[AT(k, j, i - 1)] + now[AT(k, j, i + 1)] +
                       now[AT(k, j - 1, i)] + now[AT(k, j + 1, i)] +
                       now[AT(k - 1, j, i)] + now[AT(k + 1, j, i)];
  next[AT(k, j, i)] = centre + rate * (around - 6 * centre);
}
