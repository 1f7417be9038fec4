// Adds to each pixel of `sum` what a frame has a shift further on. The shifts are a cubic B-spline, whose knots are
// `spacing` pixels apart, from one before the first pixel. Where that leads out of the frame, it adds `outside`.
#include "../maths.h"

enum { MAX_KNOTS = 32, RUN = 32 };

// Tap 0 to 3 of a cubic. Catmull and Rom's keeps an image sharp. The B-spline blurs it, but moves all frequencies alike.
INLINE float weight_of(int tap, float t, int is_sharp) {
  const float s = tap < 2 ? t : 1 - t, r = 1 - s;
  if (tap == 0 || tap == 3) return is_sharp ? -0.5f * s * r * r : r * r * r * (1.f / 6);
  return is_sharp ? 1 + s * s * (1.5f * s - 2.5f) : 2.f / 3 + s * s * (0.5f * s - 1);
}

// Pixels whose taps all start at the same whole offset, so that they are loaded as vectors.
INLINE void add_run(float *restrict to, const float *corner, int stride, const float *dx, const float *dy, int left, int top, int count, int is_sharp) {
  for (int at = 0; at < count; at++) {
    const float s = dx[at] - left, t = dy[at] - top;
    float value = 0;
#pragma GCC unroll 4
    for (int j = 0; j < 4; j++) {
      const float *row = corner + j * stride + at;
      value += weight_of(j, t, is_sharp) * (weight_of(0, s, is_sharp) * row[0] + weight_of(1, s, is_sharp) * row[1] +
                                            weight_of(2, s, is_sharp) * row[2] + weight_of(3, s, is_sharp) * row[3]);
    }
    to[at] += value;
  }
}

static float value_near_edge(const float *frame, int rows, int columns, float x, float y, float outside, int is_sharp) {
  if (!(x > -0.5f && x < columns - 0.5f && y > -0.5f && y < rows - 0.5f)) return outside;
  const int left = floor_of(x), top = floor_of(y);
  float value = 0;
  for (int tap = 0; tap < 16; tap++) {
    const int column = most(0, least(columns - 1, left - 1 + tap % 4)), row = most(0, least(rows - 1, top - 1 + tap / 4));
    value += weight_of(tap % 4, x - left, is_sharp) * weight_of(tap / 4, y - top, is_sharp) * frame[(size_t)row * columns + column];
  }
  return value;
}

void warp(float *sums, const float *frames, const float *knots, int rows, int columns, int knots_down, int knots_across, int into, int from,
          float spacing_x, float spacing_y, float outside, int is_sharp) {
  const float *frame = frames + (size_t)from * rows * columns;
#pragma omp parallel for schedule(static, 16) if (WORTH_THREADS(rows, 4 * columns))
  for (int y = 0; y < rows; y++) {
    float *to = sums + ((size_t)into * rows + y) * columns, along[2][MAX_KNOTS] = {{0}}, shifts[2][columns];
    const int above = least(y / spacing_y, knots_down - 4);
    for (int axis = 0; axis < 2; axis++) {
      for (int tap = 0; tap < 4; tap++)
        for (int knot = 0; knot < knots_across; knot++)
          along[axis][knot] += weight_of(tap, y / spacing_y - above, 0) * knots[(axis * knots_down + above + tap) * knots_across + knot];
      for (int knot = 0, x = 0; knot + 4 <= knots_across; knot++) {
        const float *k = along[axis] + knot, step = 1 / spacing_x;
        for (const int end = knot + 4 == knots_across ? columns : least(columns, (knot + 1) * spacing_x); x < end; x++) {
          const float t = x * step - knot;
          shifts[axis][x] = weight_of(0, t, 0) * k[0] + weight_of(1, t, 0) * k[1] + weight_of(2, t, 0) * k[2] + weight_of(3, t, 0) * k[3];
        }
      }
    }
    const float *dx = shifts[0], *dy = shifts[1];
    for (int x = 0, count; x < columns; x += count) {
      const int left = floor_of(dx[x]), top = floor_of(dy[x]);
      // The field is smooth, so a run whose ends agree strays from them by next to nothing.
      for (count = least(RUN, columns - x); floor_of(dx[x + count - 1]) != left || floor_of(dy[x + count - 1]) != top;) count = (count + 1) / 2;
      const float *corner = frame + (ptrdiff_t)(y + top - 1) * columns + x + left - 1;
      if (y + top < 1 || y + top + 2 >= rows || x + left < 1 || x + count + left + 1 >= columns)
        for (int at = x; at < x + count; at++) to[at] += value_near_edge(frame, rows, columns, at + dx[at], y + dy[at], outside, is_sharp);
      else if (is_sharp) add_run(to + x, corner, columns, dx + x, dy + x, left, top, count, 1);
      else add_run(to + x, corner, columns, dx + x, dy + x, left, top, count, 0);
    }
  }
}
