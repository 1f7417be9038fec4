// The highest place of each cyclic correlation within `limit` of its origin, refined by a parabola along each axis.
#include "../maths.h"

INLINE float vertex_of(float before, float top, float after) {
  const float bend = before + after - 2 * top;
  return top >= before && top >= after && bend < 0 ? (before - after) / (2 * bend) : 0;
}

void peak(float (*peaks)[2], const float *maps, int rows, int columns, int count, int limit) {
  const int down = least(limit, rows / 2), across = least(limit, columns / 2);
#pragma omp parallel for if (WORTH_THREADS(count, (2 * down + 1) * (2 * across + 1)))
  for (int index = 0; index < count; index++) {
    const float *map = maps + (size_t)index * rows * columns;
#define AT(x, y) map[(size_t)(((y) + rows) % rows) * columns + ((x) + columns) % columns]
    int best_x = 0, best_y = 0;
    float top = map[0];
    for (int y = -down; y <= down; y++) {
      const float *row = map + (size_t)row_of(y, rows) * columns;
      for (int x = -across; x <= across; x++)
        if (row[row_of(x, columns)] > top) top = row[row_of(x, columns)], best_x = x, best_y = y;
    }
    peaks[index][0] = best_x + vertex_of(AT(best_x - 1, best_y), top, AT(best_x + 1, best_y));
    peaks[index][1] = best_y + vertex_of(AT(best_x, best_y - 1), top, AT(best_x, best_y + 1));
  }
}
