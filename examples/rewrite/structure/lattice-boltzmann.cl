// One lattice Boltzmann step in a periodic box: each cell pulls populations from its neighbours and collides them.
// A thread takes one cell, whose Q populations lie together.
#include <kernelsmith/gpu.h>

#include "../d3q19.h"

// kernelsmith: structure dst[nx * ny * nz][Q], src[nx * ny * nz][Q]
KERNEL void lattice_boltzmann(GLOBAL float *dst, GLOBAL const float *src, float omega, int nx, int ny, int nz) {
  const int cell = INDEX(0);
  if (cell >= nx * ny * nz) return;
  const int x = cell % nx, y = cell / nx % ny, z = cell / (nx * ny);
  float f[Q];
  for (int q = 0; q < Q; q++) {
    const int from_x = wrap(x - velocity_x(q), nx);
    const int from_y = wrap(y - velocity_y(q), ny);
    const int from_z = wrap(z - velocity_z(q), nz);
    const int neighbour = (from_z * ny + from_y) * nx + from_x;
    f[q] = src[neighbour * Q + q];
  }
  collide(f, omega);
  for (int q = 0; q < Q; q++) dst[cell * Q + q] = f[q];
}
