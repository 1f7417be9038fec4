// Scattering, as a baseline. A thread takes a pixel, and adds it atomically to each voxel near it. insertion-gpu.h explains
// the parameters.
#include "insertion-gpu.h"

KERNEL void scatter(GLOBAL float *sums, GLOBAL const float *restrict samples, GLOBAL const float *restrict planes,
                    GLOBAL const float *restrict table, int first, int count) {
  LOAD_TABLE();
  const int u = (int)GROUP(0) * BLOCK_DIM + ACROSS - IMAGE_RADIUS, v = (int)GROUP(1) * BLOCK_DIM + DOWN - IMAGE_RADIUS;
  for (int index = first + GROUP(2); index < first + count; index += GRID_DIM_Z) {
    float plane[PLANE_FIELDS], along_u[3], along_v[3];
    for (int field = 0; field < PLANE_FIELDS; field++) plane[field] = planes[index * PLANE_FIELDS + field];
    GLOBAL const float *image = samples + (u64)plane[IMAGE] * (4 * WIDTH * HEIGHT);
    const float re = part_at(image, u, v, 0), im = part_at(image, u, v, 1), total = part_at(image, u, v, 2);
    if (total == 0) continue;
    PIXEL_STEPS(plane, along_u, along_v)
    int near[3], far[3];
    for (int axis = 0; axis < 3; axis++) {
      const float centre = u * along_u[axis] + v * along_v[axis];
      near[axis] = max((int)ceil(centre - WINDOW_RADIUS), axis == 0 ? 0 : -RADIUS);
      far[axis] = min((int)floor(centre + WINDOW_RADIUS), RADIUS);
    }
    for (int z = near[2]; z <= far[2]; z++)
      for (int y = near[1]; y <= far[1]; y++)
        for (int x = near[0]; x <= far[0]; x++) {
          const float du = TIMES(plane + TO_U, x, y, z) - u, dv = TIMES(plane + TO_V, x, y, z) - v;
          const float height = TIMES(plane + TO_HEIGHT, x, y, z);
          const float t = 1 - height * height - (du * du + dv * dv) * plane[SPACING] * plane[SPACING];
          if (t <= 0) continue;
          const float weight = WEIGHT_AT(t);
          GLOBAL float *voxel = sums + 4 * (u64)VOXEL_AT(x, y, z);
          atomic_add_float(voxel, weight * re), atomic_add_float(voxel + 1, weight * im), atomic_add_float(voxel + 2, weight * total);
        }
  }
}
