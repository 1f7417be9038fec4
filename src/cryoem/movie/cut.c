// Cuts the same rectangle from each image, takes its mean off, and fades its edges, which would otherwise pull every shift
// towards zero. What a patch has beyond the rectangle is 0.
#include "../maths.h"

// The share of a side that fades, at each end.
#define FADE 0.125f

static void fill_fade(float *weights, int side) {
  for (int at = 0; at < side; at++) {
    const float depth = (least(at, side - 1 - at) + 0.5f) / (FADE * side);
    weights[at] = depth < 1 ? depth * depth * (3 - 2 * depth) : 1;
  }
}

void cut(float *patches, const float *images, int count, int patch_rows, int patch_columns, int rows, int columns, int left, int top, int width,
         int height) {
  float across[width], down[height];
  fill_fade(across, width), fill_fade(down, height);
#pragma omp parallel for if (WORTH_THREADS(count, width * height))
  for (int index = 0; index < count; index++) {
    const float *corner = images + ((size_t)index * rows + top) * columns + left;
    float *patch = patches + (size_t)index * patch_rows * patch_columns;
    double sum = 0, weight = 0;
    for (int y = 0; y < height; y++) {
      float values = 0, weights = 0;
#pragma omp simd reduction(+ : values, weights)
      for (int x = 0; x < width; x++) values += across[x] * corner[(size_t)y * columns + x], weights += across[x];
      sum += down[y] * values, weight += down[y] * weights;
    }
    const float mean = sum / weight;
    memset(patch, 0, sizeof(float) * patch_rows * patch_columns);
    for (int y = 0; y < height; y++)
      for (int x = 0; x < width; x++) patch[(size_t)y * patch_columns + x] = down[y] * across[x] * (corner[(size_t)y * columns + x] - mean);
  }
}
