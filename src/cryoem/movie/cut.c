// Cuts the same rectangle from each image, takes off the plane that fits it, and fades its edges. The slope of the beam and the
// edges do not move with the specimen, and would pull every shift towards zero. What a patch has beyond the rectangle is 0.
#include "../maths.h"

// The share of a side that fades, at each end.
#define FADE 0.125f

// Gives the mean of the squared distance from the middle, under the weights.
static double fill_fade(float *weights, int side, double *total) {
  double moment = *total = 0;
  for (int at = 0; at < side; at++) {
    const float depth = (least(at, side - 1 - at) + 0.5f) / (FADE * side);
    weights[at] = depth < 1 ? depth * depth * (3 - 2 * depth) : 1;
    *total += weights[at], moment += weights[at] * (at - (side - 1) / 2.0) * (at - (side - 1) / 2.0);
  }
  return moment / *total;
}

void cut(float *patches, const float *images, int count, int patch_rows, int patch_columns, int rows, int columns, int left, int top, int width,
         int height) {
  float across[width], down[height];
  double total_x, total_y;
  const double spread_x = fill_fade(across, width, &total_x), spread_y = fill_fade(down, height, &total_y);
  const float middle_x = (width - 1) / 2.f, middle_y = (height - 1) / 2.f;
#pragma omp parallel for if (WORTH_THREADS(count, width * height))
  for (int index = 0; index < count; index++) {
    const float *corner = images + ((size_t)index * rows + top) * columns + left;
    float *patch = patches + (size_t)index * patch_rows * patch_columns;
    double mean = 0, slope_x = 0, slope_y = 0;
    for (int y = 0; y < height; y++) {
      float sum = 0, moment = 0;
#pragma omp simd reduction(+ : sum, moment)
      for (int x = 0; x < width; x++) {
        const float value = across[x] * corner[(size_t)y * columns + x];
        sum += value, moment += value * (x - middle_x);
      }
      const double share = down[y] / (total_x * total_y);
      mean += share * sum, slope_x += share * moment / spread_x, slope_y += share * sum * (y - middle_y) / spread_y;
    }
    memset(patch, 0, sizeof(float) * patch_rows * patch_columns);
    for (int y = 0; y < height; y++) {
      const float level = mean + slope_y * (y - middle_y), slope = slope_x;
      for (int x = 0; x < width; x++)
        patch[(size_t)y * patch_columns + x] = down[y] * across[x] * (corner[(size_t)y * columns + x] - level - slope * (x - middle_x));
    }
  }
}
