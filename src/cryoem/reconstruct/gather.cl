// Gathering. A thread takes a column of voxels along the axis nearest to a plane's normal, and writes each of those near the
// plane once. insertion-gpu.h explains the other parameters.
//
// ATOMICS     Whether sums are added atomically, so that one launch can take many planes. Otherwise each needs its own.
// SHARED_IMG  Whether a group first copies the pixels that it needs to shared memory.
#include <kernelsmith/vectors.h>

#include "insertion-gpu.h"

typedef VECTOR_OF(float, 4) quad;

// A group's voxels are no more pixels than this from its middle: half its diagonal, tilted, and the lean of a column.
#define PATCH_RADIUS (((BLOCK_DIM - 1) * 1225 + 2700) * TAPS / 3800 + TAPS / 2 + 2)
#define PATCH (2 * PATCH_RADIUS + 1)
// No depth is below this offset.
#define ROUNDED_DOWN(depth) ((int)((depth) + 2 * SIDE) - 2 * SIDE)
#define CHOSEN(axis, x, y, z) ((axis) == 0 ? (x) : (axis) == 1 ? (y) : (z))

KERNEL void gather(GLOBAL float *sums, GLOBAL const float *restrict samples, GLOBAL const float *restrict planes,
                   GLOBAL const float *restrict table, int first, int count) {
  LOAD_TABLE();
#if SHARED_IMG
  SHARED quad patch[PATCH * PATCH];
#endif
  for (int index = first + GROUP(2); index < first + count; index += GRID_DIM_Z) {
    GLOBAL const float *restrict plane = planes + index * PLANE_FIELDS;
    GLOBAL const float *image = samples + (u64)plane[IMAGE] * (4 * WIDTH * HEIGHT);
    const float nx = plane[TO_HEIGHT], ny = plane[TO_HEIGHT + 1], nz = plane[TO_HEIGHT + 2];
    const int deep = nz * nz > nx * nx && nz * nz > ny * ny ? 2 : ny * ny > nx * nx;
    const float scale = -1 / CHOSEN(deep, nx, ny, nz), half_depth = fabs(scale);
    const float tilt = scale * CHOSEN(deep, ny, nx, nx), slope = scale * CHOSEN(deep, nz, nz, ny);
    // The iteration plane is yz, xz or xy, and x starts at 0.
    const int left = (int)GROUP(0) * BLOCK_DIM - (deep == 0 ? RADIUS : 0), top = (int)GROUP(1) * BLOCK_DIM - RADIUS;
    const int i = left + ACROSS, j = top + DOWN;
#if SHARED_IMG
    const float mid_i = left + 0.5f * (BLOCK_DIM - 1), mid_j = top + 0.5f * (BLOCK_DIM - 1), mid_k = tilt * mid_i + slope * mid_j;
    const float mid_x = CHOSEN(deep, mid_k, mid_i, mid_i), mid_y = CHOSEN(deep, mid_i, mid_k, mid_j), mid_z = CHOSEN(deep, mid_j, mid_j, mid_k);
    const int patch_u = (int)floor(TIMES(plane + TO_U, mid_x, mid_y, mid_z)) - PATCH_RADIUS;
    const int patch_v = (int)floor(TIMES(plane + TO_V, mid_x, mid_y, mid_z)) - PATCH_RADIUS;
    BARRIER();
    TOGETHER(place, left <= RADIUS ? PATCH * PATCH : 0) {
      float pixel[4];
      for (int part = 0; part < 4; part++) pixel[part] = part_at(image, patch_u + place % PATCH, patch_v + place / PATCH, part);
      patch[place] = LOAD_LANES(4, pixel);
    }
    BARRIER();
#endif
    const float centre = tilt * i + slope * j, reach = plane[REACH] + half_depth;
    const bool is_near = i <= RADIUS && j <= RADIUS && (float)(i * i + j * j) + centre * centre <= reach * reach;
    // A thread must not leave a round early if the next has barriers.
    if (!SHARED_IMG && !is_near) continue;
    const int near = max(deep == 0 ? 0 : -RADIUS, ROUNDED_DOWN(centre - half_depth) + 1), far = min(RADIUS, ROUNDED_DOWN(centre + half_depth));
    const int x = CHOSEN(deep, near, i, i), y = CHOSEN(deep, i, near, j), z = CHOSEN(deep, j, j, near);
    const int stride = CHOSEN(deep, 1, RADIUS + 1, SIDE * (RADIUS + 1));
    const float step_u = plane[TO_U + deep], step_v = plane[TO_V + deep], rise = plane[TO_HEIGHT + deep];
    float either_u = TIMES(plane + TO_U, x, y, z), either_v = TIMES(plane + TO_V, x, y, z), height = TIMES(plane + TO_HEIGHT, x, y, z);
    for (int rest = is_near ? far - near : -1, voxel = VOXEL_AT(x, y, z); rest >= 0; rest--, voxel += stride, either_u += step_u, either_v += step_v, height += rise) {
      const float sign = !SHARED_IMG && either_u < 0 ? -1 : 1, u = sign * either_u, v = sign * either_v;
      const int u0 = FIRST_TAP(u), v0 = FIRST_TAP(v);
      if (u0 > IMAGE_RADIUS || v0 > IMAGE_RADIUS || v0 <= -IMAGE_RADIUS - TAPS) continue;
#if SHARED_IMG
      // Only a plane whose pixels are denser than TAPS allows leads out of the patch.
      if ((u32)(u0 - patch_u) > PATCH - TAPS || (u32)(v0 - patch_v) > PATCH - TAPS) continue;
#endif
      quad sum = 0;
#pragma unroll
      for (int tap = 0; tap < TAPS * TAPS; tap++) {
        const float du = (u0 - u + tap % TAPS) * plane[SPACING], dv = (v0 - v + tap / TAPS) * plane[SPACING];
        const float inside = 1 - height * height - dv * dv - du * du, t = inside > 0 ? inside : 0;
#if SHARED_IMG
        sum += WEIGHT_AT(t) * patch[(v0 + tap / TAPS - patch_v) * PATCH + u0 + tap % TAPS - patch_u];
#else
        sum += WEIGHT_AT(t) * ((GLOBAL const quad *)image)[PIXEL_AT(u0 + tap % TAPS, v0 + tap / TAPS)];
#endif
      }
      float parts[4];
      STORE_LANES(4, sum, parts);
      parts[1] *= sign;
      if (parts[2] == 0) continue;
      if (!ATOMICS) ((GLOBAL quad *)sums)[voxel] += LOAD_LANES(4, parts);
      else
        for (int part = 0; part < 3; part++) atomic_add_float(sums + 4 * (u64)voxel + part, parts[part]);
    }
  }
}
