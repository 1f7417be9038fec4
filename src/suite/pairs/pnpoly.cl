// 1 for each point inside a polygon and 0 for the rest, by the edges that a ray to the right crosses. `points` has rows
// of x and y, and each of `corners` is a pair.
//
// ITEMS    Vectors of points for each thread.
// BETWEEN  How a point is found to be between an edge's ends: by 0 two comparisons, 1 a product, 2 its distance from
//          their middle.
// COUNT    How crossings are kept: by 0 flipping between 0 and 1, 1 counting them, 2 flipping a sign.
// UNROLL   Of the loop over edges.
#include "../tiles.h"

#define OWN(item) VECTOR_AT(item, ITEMS)
#define BELOW(a, b, then, otherwise) IF_LESS(float32, a, b, then, otherwise)

// `yes` where y is between low and high, and else `no`.
DEVICE floats if_between(floats y, float low, float high, floats yes, floats no) {
  if (BETWEEN == 0) return BELOW(low, y, BELOW(y, high, yes, no), no);
  if (BETWEEN == 1) return BELOW((y - low) * (y - high), 0, yes, no);
  return BELOW(ABS(float32, y - (low + high) / 2), (high - low) / 2, yes, no);
}

KERNEL void pnpoly(GLOBAL float *restrict inside, GLOBAL const float *restrict points,
                   GLOBAL const float *restrict corners, int n, int count) {
  floats x[ITEMS], y[ITEMS], kept[ITEMS];
  EACH(item, ITEMS) {
    x[item] = LOAD_SOME(float32, points + OWN(item), n - OWN(item));
    y[item] = LOAD_SOME(float32, points + n + OWN(item), n - OWN(item));
    kept[item] = COUNT == 2 ? 1.0f : 0.0f;
  }
  UNROLLED_BY(UNROLL) for (int edge = 0; edge < count; edge++) {
    const int before = edge > 0 ? edge - 1 : count - 1, rises = corners[2 * before + 1] < corners[2 * edge + 1];
    GLOBAL const float *low = corners + 2 * (rises ? before : edge), *high = corners + 2 * (rises ? edge : before);
    const float run = high[0] - low[0], rise = high[1] - low[1];
    EACH(item, ITEMS) {
      const floats crossed = COUNT == 0 ? 1 - kept[item] : COUNT == 1 ? kept[item] + 1 : -kept[item];
      const floats if_level = BELOW((x[item] - low[0]) * rise, (y[item] - low[1]) * run, crossed, kept[item]);
      kept[item] = if_between(y[item], low[1], high[1], if_level, kept[item]);
    }
  }
  EACH(item, ITEMS) {
    float lanes[LANES];
    STORE_VECTOR(float32, lanes, kept[item]);
    EACH(lane, LANES) lanes[lane] = COUNT == 2 ? lanes[lane] < 0 : (int)lanes[lane] % 2;
    STORE_SOME(float32, inside + OWN(item), LOAD_VECTOR(float32, lanes), n - OWN(item));
  }
}
