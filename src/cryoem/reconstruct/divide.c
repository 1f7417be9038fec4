// Divides the sums by their weights, into the spectrum of the padded map. `rotations` are those of its symmetry that take
// voxels to voxels, and are applied here.
#include "../maths.h"

typedef float quad __attribute__((vector_size(16), aligned(4)));

// A weight counts as at least this share of its shell's mean, as in RELION, so that zeros of the CTF do not amplify noise.
#define LEAST_WEIGHT 1e-3

INLINE int shell_of(int x, int y, int z) { return (int)(__builtin_sqrtf(x * x + y * y + z * z) + 0.5f); }

INLINE quad voxel_at(const quad *sums, int radius, int x, int y, int z) {
  const int sign = x < 0 ? -1 : 1;
  return sums[((size_t)(sign * z + radius) * (2 * radius + 1) + sign * y + radius) * (radius + 1) + sign * x] * (quad){1, sign, 1, 1};
}

void divide(complex_t *spectrum, const quad *sums, const float (*rotations)[9], int radius, int count) {
  double weights[2 * radius], voxels[2 * radius];
  memset(weights, 0, sizeof weights), memset(voxels, 0, sizeof voxels);
#pragma omp parallel for reduction(+ : weights[:2 * radius], voxels[:2 * radius])
  for (int z = 1 - radius; z < radius; z++)
    for (int y = 1 - radius; y < radius; y++)
      for (int x = 0; x * x + y * y + z * z < radius * radius; x++)
        weights[shell_of(x, y, z)] += voxel_at(sums, radius, x, y, z)[2], voxels[shell_of(x, y, z)]++;
  float floors[radius + 1];
  for (int shell = 0; shell <= radius; shell++) floors[shell] = 1e-30 + LEAST_WEIGHT * count * weights[shell] / (voxels[shell] + 1e-9);

#pragma omp parallel for schedule(dynamic)
  for (int plane = 0; plane < 2 * radius; plane++)
    for (int row = 0; row < 2 * radius; row++) {
      const int y = frequency_of(row, 2 * radius), z = frequency_of(plane, 2 * radius);
      complex_t *to = spectrum + ((size_t)plane * 2 * radius + row) * (radius + 1);
      memset(to, 0, sizeof *to * (radius + 1));
      for (int x = 0; x * x + y * y + z * z < radius * radius; x++) {
        quad sum = {0};
        for (const float(*m)[9] = rotations; m < rotations + count; m++) {
#define TURNED(axis) (int)((*m)[3 * axis] * x + (*m)[3 * axis + 1] * y + (*m)[3 * axis + 2] * z)
          sum += voxel_at(sums, radius, TURNED(0), TURNED(1), TURNED(2));
        }
        const float lowest = floors[shell_of(x, y, z)], weight = sum[2] > lowest ? sum[2] : lowest;
        to[x] = (complex_t){sum[0] / weight, sum[1] / weight};
      }
    }
}
