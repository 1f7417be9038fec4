// The D3Q19 lattice, whose populations rest or move to a cell's 6 faces and 12 edges, and its BGK collision.
// The tables are local to functions, since CUDA's device code cannot index a plain const table at file scope.
#ifndef D3Q19_H
#define D3Q19_H

#include <kernelsmith/gpu.h>

#define Q 19

DEVICE int velocity_x(int q) {
  const int along[Q] = {0, 1, -1, 0, 0, 0, 0, 1, -1, 1, -1, 1, -1, 1, -1, 0, 0, 0, 0};
  return along[q];
}

DEVICE int velocity_y(int q) {
  const int along[Q] = {0, 0, 0, 1, -1, 0, 0, 1, -1, -1, 1, 0, 0, 0, 0, 1, -1, 1, -1};
  return along[q];
}

DEVICE int velocity_z(int q) {
  const int along[Q] = {0, 0, 0, 0, 0, 1, -1, 0, 0, 0, 0, 1, -1, -1, 1, 1, -1, -1, 1};
  return along[q];
}

DEVICE float lattice_weight(int q) { return q == 0 ? 1.0f / 3 : q <= 6 ? 1.0f / 18 : 1.0f / 36; }

// Brings a coordinate that is at most one step outside a periodic axis back in.
DEVICE int wrap(int at, int length) { return at < 0 ? at + length : at >= length ? at - length : at; }

// Moves a cell's populations the share `omega` of the way to their equilibrium.
DEVICE void collide(float f[Q], float omega) {
  float density = 0, ux = 0, uy = 0, uz = 0;
  for (int q = 0; q < Q; q++) {
    density += f[q];
    ux += velocity_x(q) * f[q];
    uy += velocity_y(q) * f[q];
    uz += velocity_z(q) * f[q];
  }
  ux /= density;
  uy /= density;
  uz /= density;
  const float speed_squared = ux * ux + uy * uy + uz * uz;
  for (int q = 0; q < Q; q++) {
    const float flow = velocity_x(q) * ux + velocity_y(q) * uy + velocity_z(q) * uz;
    const float equilibrium = lattice_weight(q) * density * (1 + 3 * flow + 4.5f * flow * flow - 1.5f * speed_squared);
    f[q] += omega * (equilibrium - f[q]);
  }
}

#endif
