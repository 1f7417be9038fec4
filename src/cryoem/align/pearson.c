// The correlation of each image with its pair's reference, within a mask. References are masked already, have a mean of 0
// under the mask, and a norm of 1.
#include "../maths.h"

void pearson(float *scores, const float *images, const float *references, const float *mask, const float (*pairs)[2], int length, int count) {
#pragma omp parallel for
  for (int index = 0; index < count; index++) {
    const float *image = images + (size_t)index * length, *reference = references + (size_t)pairs[index][1] * length;
    float product = 0, sum = 0, squares = 0, weight = 0;
#pragma omp simd reduction(+ : product, sum, squares, weight)
    for (int at = 0; at < length; at++)
      product += image[at] * reference[at], sum += mask[at] * image[at], squares += mask[at] * image[at] * image[at], weight += mask[at];
    const float spread = squares - sum * sum / weight;
    scores[index] = spread > 0 ? product / __builtin_sqrtf(spread) : 0;
  }
}
