// Half a sweep of red-black Gauss-Seidel for Poisson's equation, -laplacian(u) = f, in place and with unit spacing.
// It updates the inner points of one colour, all of whose neighbours have the other.
#include <kernelsmith/gpu.h>

// kernelsmith: grid u[nz][ny][nx], f[nz][ny][nx]
KERNEL void gauss_seidel(GLOBAL float *u, GLOBAL const float *f, int colour, int nx, int ny, int nz) {
  const int x = THREAD(0) + 1, y = GROUP(0) + 1, z = GROUP(1) + 1;
  if (x >= nx - 1 || y >= ny - 1 || z >= nz - 1) return;
  if ((x + y + z) % 2 != colour) return;
  const int at = (z * ny + y) * nx + x;
  const float around = u[at - 1] + u[at + 1] + u[at - nx] + u[at + nx] + u[at - nx * ny] + u[at + nx * ny];
  u[at] = (around + f[at]) / 6;
}
