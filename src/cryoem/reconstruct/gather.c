// Gathering on a CPU. Threads own cubes of the volume, so they need no atomics, and a cube stays in cache while the planes
// pass through it. Each plane is walked in columns along the axis nearest to its normal.
//
// BLOCK_DIM    The side of a cube.
// GRID_DIM_Z   Planes for each visit to a cube.
// TILE_SIZE    Voxels that are listed, weighted and added together.
// PRECOMP_INT  Whether weights come from a table, or are computed.
#include "../maths.h"
#include "insertion.h"

typedef float quad __attribute__((vector_size(16), aligned(4)));
// A column has fewer voxels than this: the window's diameter, times at most the root of 3.
enum { COLUMN = 8, MAX_BLOCK = 64, MAX_TILE = 1024, LANES = 16, ROOM = MAX_TILE + MAX_BLOCK * COLUMN + LANES };
// Loops that run on to a whole vector have no slow tail, and round alike whatever the parameters are.
#define ROUNDED_UP(count, unit) (((count) + (unit) - 1) & -(unit))
typedef int column __attribute__((vector_size(4 * COLUMN), aligned(4)));

typedef struct {
  int first[3], last[3];
} cube;

// Voxels are listed by their places in the cube, with a byte for each axis.
static void gather_listed(quad *sums, const quad *image, const float *given, const float *table, cube c, const int *list, int count) {
  float plane[PLANE_FIELDS], weights[TAPS * TAPS][ROOM], signs[ROOM];
  int voxels[ROOM], pixels[ROOM];
  memcpy(plane, given, sizeof plane);
  for (int at = 0; at < ROUNDED_UP(count, LANES); at++) {
    const int x = c.first[0] + (list[at] & 255), y = c.first[1] + (list[at] >> 8 & 255), z = c.first[2] + (list[at] >> 16);
    const float either = TIMES(plane + TO_U, x, y, z), sign = either < 0 ? -1 : 1, height = TIMES(plane + TO_HEIGHT, x, y, z);
    const float u = sign * either, v = sign * TIMES(plane + TO_V, x, y, z);
    const int left = least(FIRST_TAP(u), IMAGE_RADIUS + 1);
    const int top = most(least(FIRST_TAP(v), IMAGE_RADIUS + 1), -IMAGE_RADIUS - TAPS);
    voxels[at] = VOXEL_AT(x, y, z), pixels[at] = PIXEL_AT(left, top), signs[at] = sign;
#pragma GCC unroll 64
    for (int tap = 0; tap < TAPS * TAPS; tap++) {
      const float du = (left - u + tap % TAPS) * plane[SPACING], dv = (top - v + tap / TAPS) * plane[SPACING];
      const float rest = 1 - height * height - dv * dv - du * du, t = rest > 0 ? rest : 0;
      weights[tap][at] = PRECOMP_INT ? table[TABLE_PLACE(t)] : WINDOW_ROOT(t) * WINDOW_ROOT(t);
    }
  }
  for (int at = 0; at < count; at++) {
    const quad *corner = image + pixels[at];
    quad sum = corner[0] * weights[0][at];
#pragma GCC unroll 64
    for (int tap = 1; tap < TAPS * TAPS; tap++) sum += corner[tap / TAPS * WIDTH + tap % TAPS] * weights[tap][at];
    sums[voxels[at]] += sum * (quad){1, signs[at], 1, 1};
  }
}

static int misses(const float *plane, cube c) {
  float centre = 0, spread = 0, nearest = 0;
  for (int axis = 0; axis < 3; axis++) {
    const float gap = most(0, most(c.first[axis], -c.last[axis]));
    centre += plane[TO_HEIGHT + axis] * (c.first[axis] + c.last[axis]) / 2;
    spread += magnitude(plane[TO_HEIGHT + axis]) * (c.last[axis] - c.first[axis]) / 2;
    nearest += gap * gap;
  }
  return magnitude(centre) >= 1 + spread || nearest > plane[REACH] * plane[REACH];
}

static void gather_plane(quad *sums, const quad *image, const float *plane, const float *table, cube c, int tile) {
  const float *normal = plane + TO_HEIGHT;
  int deep = magnitude(normal[1]) > magnitude(normal[0]);
  if (magnitude(normal[2]) > magnitude(normal[deep])) deep = 2;
  const int across = deep == 0, down = 3 - deep - across, near = c.first[deep], far = c.last[deep];
  const float half = 1 / magnitude(normal[deep]), limit = (plane[REACH] + half) * (plane[REACH] + half);
  const float tilt = -normal[across] / normal[deep], slope = -normal[down] / normal[deep];
  const column steps = (column){0, 1, 2, 3, 4, 5, 6, 7} << 8 * deep;
  int list[ROOM], count = 0;
  for (int j = c.first[down]; j <= c.last[down]; j++) {
    // Only these columns of the row meet the plane within the cube.
    int from = c.first[across], to = c.last[across];
    if (magnitude(tilt) > 1e-3f) {
      const float a = (near - half - slope * j) / tilt, b = (far + half - slope * j) / tilt;
      from = most(from, floor_of(a < b ? a : b)), to = least(to, floor_of(a < b ? b : a) + 1);
    }
    int starts[MAX_BLOCK + COLUMN], lengths[MAX_BLOCK + COLUMN];
    for (int at = 0; at < ROUNDED_UP(to - from + 1, COLUMN); at++) {
      const float i = from + at, centre = tilt * i + slope * j;
      const int first = most(near, floor_of(centre - half) + 1), last = least(far, floor_of(centre + half));
      starts[at] = (from - c.first[across] + at) << 8 * across | (j - c.first[down]) << 8 * down | (first - near) * steps[1];
      lengths[at] = most(0, last - first + 1) & -(i * i + (float)j * j + centre * centre <= limit);
    }
    for (int at = 0; at <= to - from; count += lengths[at++]) *(column *)(list + count) = starts[at] + steps;
    if (count < tile && j < c.last[down]) continue;
    memset(list + count, 0, LANES * sizeof *list);
    gather_listed(sums, image, plane, table, c, list, count);
    count = 0;
  }
}

void gather(quad *sums, const quad *samples, const float *planes, const float *table, int count, int block, int together, int tile) {
  const int along = (RADIUS + block) / block, beside = (SIDE + block - 1) / block;
#pragma omp parallel
  for (int first = 0; first < count; first += together) {
#pragma omp for schedule(dynamic)
    for (int index = 0; index < along * beside * beside; index++) {
      cube c = {{index % along * block, index / along % beside * block - RADIUS, index / along / beside * block - RADIUS}};
      for (int axis = 0; axis < 3; axis++) c.last[axis] = least(c.first[axis] + block - 1, RADIUS);
      for (int at = first; at < least(count, first + together); at++) {
        const float *plane = planes + at * PLANE_FIELDS;
        if (!misses(plane, c)) gather_plane(sums, samples + (size_t)plane[IMAGE] * WIDTH * HEIGHT, plane, table, c, tile);
      }
    }
  }
}
