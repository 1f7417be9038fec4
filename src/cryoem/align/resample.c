// For each pose, an image's values at some points about its centre, turned and then moved. `points` has all x, and then all y.
// The image repeats beyond its edges, so that noise is the same everywhere.
#include "../maths.h"

enum { STRETCH = 256 };

typedef struct {
  float image, turns, x, y;
} pose;

typedef float pair __attribute__((vector_size(8), aligned(4)));

void resample(float *out, const float *images, const pose *poses, const float *points, int side, int length, int count) {
#pragma omp parallel
  {
    // Each pixel beside the one below it, with a last column that repeats the first, so that one load has all four.
    typedef float quad __attribute__((vector_size(16), aligned(4)));
    pair *doubled = __builtin_malloc(sizeof(pair) * side * (side + 1));
    int held = -1;
#pragma omp for
    for (int index = 0; index < count; index++) {
      const pose p = poses[index];
      const float *image = images + (size_t)p.image * side * side;
      for (int y = 0; y < side && held != p.image; y++)
        for (int x = 0; x <= side; x++) doubled[y * (side + 1) + x] = (pair){image[y * side + x % side], image[(y + 1) % side * side + x % side]};
      held = p.image;
      const float cos = sine_of(p.turns + 0.25f), sin = sine_of(p.turns), left = p.x + 1.5f * side, top = p.y + 1.5f * side;
      for (int start = 0; start < length; start += STRETCH) {
        const int end = least(STRETCH, length - start);
        const float *xs = points + start, *ys = xs + length;
        float across[STRETCH], down[STRETCH], *restrict to = out + (size_t)index * length + start;
        int corners[STRETCH];
        quad around[STRETCH];
        for (int at = 0; at < end; at++) {
          const float x = cos * xs[at] - sin * ys[at] + left, y = sin * xs[at] + cos * ys[at] + top;
          const int i = x, j = y;
          across[at] = x - i, down[at] = y - j;
          corners[at] = (j - (j >= side ? side : 0) - (j >= 2 * side ? side : 0)) * (side + 1) + i - (i >= side ? side : 0) - (i >= 2 * side ? side : 0);
        }
        for (int at = 0; at < end; at++) around[at] = *(const quad *)(doubled + corners[at]);
        const float *four = (const float *)around;
        for (int at = 0; at < end; at++) {
          const float near = four[4 * at] + down[at] * (four[4 * at + 1] - four[4 * at]);
          const float far = four[4 * at + 2] + down[at] * (four[4 * at + 3] - four[4 * at + 2]);
          to[at] = near + across[at] * (far - near);
        }
      }
    }
    __builtin_free(doubled);
  }
}
