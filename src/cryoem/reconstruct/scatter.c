// Scattering on a CPU, as a baseline. Threads own slabs of the volume, and each goes through all pixels.
//
// BLOCK_DIM    The thickness of a slab.
// PRECOMP_INT  Whether weights come from a table, or are computed.
#include "../maths.h"
#include "insertion.h"

typedef float quad __attribute__((vector_size(16), aligned(4)));

static void scatter_plane(quad *sums, const quad *image, const float *plane, const float *table, int near, int far) {
  float along_u[3], along_v[3];
  PIXEL_STEPS(plane, along_u, along_v)
  for (int v = -IMAGE_RADIUS; v <= IMAGE_RADIUS; v++)
    for (int u = -IMAGE_RADIUS; u <= IMAGE_RADIUS; u++) {
      int first[3], last[3];
      for (int axis = 0; axis < 3; axis++) {
        const float centre = u * along_u[axis] + v * along_v[axis];
        first[axis] = most(floor_of(centre - WINDOW_RADIUS) + 1, axis == 0 ? 0 : axis == 1 ? -RADIUS : near);
        last[axis] = least(floor_of(centre + WINDOW_RADIUS), axis == 2 ? far : RADIUS);
      }
      const quad value = u < 0 ? image[PIXEL_AT(-u, -v)] * (quad){1, -1, 1, 1} : image[PIXEL_AT(u, v)];
      for (int z = first[2]; z <= last[2] && value[2] != 0; z++)
        for (int y = first[1]; y <= last[1]; y++)
          for (int x = first[0]; x <= last[0]; x++) {
            const float du = TIMES(plane + TO_U, x, y, z) - u, dv = TIMES(plane + TO_V, x, y, z) - v;
            const float height = TIMES(plane + TO_HEIGHT, x, y, z);
            const float t = 1 - height * height - (du * du + dv * dv) * plane[SPACING] * plane[SPACING];
            if (t > 0) sums[VOXEL_AT(x, y, z)] += value * (PRECOMP_INT ? table[TABLE_PLACE(t)] : WINDOW_ROOT(t) * WINDOW_ROOT(t));
          }
    }
}

void scatter(quad *sums, const quad *samples, const float *planes, const float *table, int count, int block) {
#pragma omp parallel for schedule(dynamic)
  for (int near = -RADIUS; near <= RADIUS; near += block)
    for (const float *plane = planes; plane < planes + count * PLANE_FIELDS; plane += PLANE_FIELDS)
      scatter_plane(sums, samples + (size_t)plane[IMAGE] * WIDTH * HEIGHT, plane, table, near, least(near + block - 1, RADIUS));
}
