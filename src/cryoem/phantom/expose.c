// A frame of a grid of lines that has drifted and domed. `lines` says for each of the grid's columns, and then its rows,
// whether it is on a line. Its centre is the frame's.
#include "../maths.h"
#include "random.h"

#define BACKGROUND 1.25f

INLINE float line_at(const float *line, int length, double place) {
  const int before = most(0, least(length - 2, place));
  return line[before] + (place < 0 || place > length - 1 ? 0 : place - before) * (line[before + 1] - line[before]);
}

void expose(float *frame, const float *lines, int side, int length, int index, int seed, int is_noisy, float contrast, float shift_x, float shift_y,
            float k1, float k2) {
  const double half = side / 2.0;
#pragma omp parallel for
  for (int y = 0; y < side; y++)
    for (int x = 0; x < side; x++) {
      const double square = ((x - half) * (x - half) + (y - half) * (y - half)) / (half * half), swell = 1 + square * (k1 + k2 * square);
      const float across = line_at(lines, length, length / 2.0 + (x - half) * swell - shift_x);
      const float down = line_at(lines + length, length, length / 2.0 + (y - half) * swell - shift_y);
      float value = BACKGROUND - contrast * (across + down - across * down);
      if (is_noisy) {
        double left = uniform_at(seed, ((uint64_t)index * side + y) * side + x), chance = __builtin_expf(-value);
        int electrons = 0;
        for (; left > chance && electrons < 20; chance *= value / ++electrons) left -= chance;
        value = electrons;
      }
      frame[(size_t)y * side + x] = value;
    }
}
