// q = A p and s = A' r, for a matrix of `rows` by `columns`. A group takes TILES tiles of TILE rows in turn.
//
// ITEMS     Vectors of a row for each thread.
// IN_GROUP  Whether the group sums its part of q in shared memory, rather than each thread adding its own atomically.
// ATOMIC    Whether groups add to q and s, which must start at 0. Otherwise each writes a row for `finish`.
// FUSED     Whether the host launches `both`, which reads A once, or the other two.
#include "../tiles.h"

#define ARGUMENTS                                                                                                      \
  GLOBAL float *q, GLOBAL float *s, GLOBAL const float *restrict a, GLOBAL const float *restrict p,                    \
      GLOBAL const float *restrict r, int rows, int columns
#define COLUMN(item) VECTOR_AT(item, ITEMS)
// An odd length puts the threads that sum rows on different banks.
#define PITCH (block_size_x | 1)

DEVICE void emit(GLOBAL float *vector, int at, int part, int length, float value) {
  if (ATOMIC) atomic_add_float(vector + at, value);
  else vector[part * length + at] = value;
}

DEVICE void multiply(ARGUMENTS, IN_SHARED float *parts, bool wants_q, bool wants_s) {
  floats own_p[ITEMS], own_s[ITEMS];
  EACH(item, ITEMS) {
    own_p[item] = LOAD_SOME(float32, p + COLUMN(item), columns - COLUMN(item));
    own_s[item] = 0;
  }
  for (int tile = 0; tile < TILES; tile++) {
    const int top = (GROUP(1) * TILES + tile) * TILE, height = min(TILE, rows - top);
    UNROLLED_BY(UNROLL) for (int y = 0; y < height; y++) {
      floats dot = 0;
      EACH(item, ITEMS) {
        const floats entries = LOAD_SOME(float32, a + (top + y) * columns + COLUMN(item), columns - COLUMN(item));
        dot += entries * own_p[item];
        own_s[item] += entries * r[top + y];
      }
      if (wants_q && IN_GROUP) parts[y * PITCH + RANK] = SUM_OF_LANES(float32, dot);
      else if (wants_q) atomic_add_float(q + top + y, SUM_OF_LANES(float32, dot));
    }
    if (wants_q && IN_GROUP) {
      BARRIER();
      TOGETHER(y, height) {
        float sum = 0;
        for (int thread = 0; thread < block_size_x; thread++) sum += parts[y * PITCH + thread];
        emit(q, top + y, GROUP(0), rows, sum);
      }
      BARRIER();
    }
  }
  if (wants_s) EACH(item, ITEMS) {
    float lanes[LANES];
    STORE_VECTOR(float32, lanes, own_s[item]);
    for (int lane = 0; lane < min(LANES, columns - COLUMN(item)); lane++)
      emit(s, COLUMN(item) + lane, GROUP(1), columns, lanes[lane]);
  }
}

KERNEL void both(ARGUMENTS) {
  SHARED float parts[TILE * PITCH];
  multiply(q, s, a, p, r, rows, columns, parts, true, true);
}

KERNEL void only_q(ARGUMENTS) {
  SHARED float parts[TILE * PITCH];
  multiply(q, s, a, p, r, rows, columns, parts, true, false);
}

KERNEL void only_s(ARGUMENTS) { multiply(q, s, a, p, r, rows, columns, 0, false, true); }

KERNEL void finish(GLOBAL float *restrict vector, GLOBAL const float *restrict parts, int length, int count) {
  const int at = INDEX(0) * LANES;
  floats sum = 0;
  for (int part = 0; part < count; part++) sum += LOAD_SOME(float32, parts + part * length + at, length - at);
  STORE_SOME(float32, vector + at, sum, length - at);
}
