// One lattice Boltzmann step in a periodic box: each cell pulls populations from its neighbours and collides them.
// A group takes one row along x, and a thread one cell of it.
#include <kernelsmith/gpu.h>

#include "../d3q19.h"

DEVICE int population(int z, int y, int x, int q, int nx, int ny) { return ((z * ny + y) * nx + x) * Q + q; }

// kernelsmith: grid dst[nz][ny][nx][Q], src[nz][ny][nx][Q]
KERNEL void lattice_boltzmann(GLOBAL float *dst, GLOBAL const float *src, float omega, int nx, int ny, int nz) {
  const int x = THREAD(0), y = GROUP(0), z = GROUP(1);
  float f[Q];
  for (int q = 0; q < Q; q++) {
    const int from_x = wrap(x - velocity_x(q), nx);
    const int from_y = wrap(y - velocity_y(q), ny);
    const int from_z = wrap(z - velocity_z(q), nz);
    f[q] = src[population(from_z, from_y, from_x, q, nx, ny)];
  }
  collide(f, omega);
  for (int q = 0; q < Q; q++) dst[population(z, y, x, q, nx, ny)] = f[q];
}
