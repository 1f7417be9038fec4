// Adds white Gaussian noise, by Box and Muller's method. `batch` keeps the numbers of each call apart.
#include "../maths.h"
#include "random.h"

void disturb(float *images, int length, int batch, int seed, float deviation) {
#pragma omp parallel for
  for (int at = 0; at < length; at++) {
    const uint64_t index = 2 * ((uint64_t)batch * length + at);
    images[at] += deviation * __builtin_sqrtf(-2 * __builtin_logf(uniform_at(seed, index))) * sine_of(uniform_at(seed, index + 1));
  }
}
