// Moves rows and columns between an array and the lanes of vectors.
#pragma once
#include "passes.h"

// How many rows ahead columns are asked for. The processor does not foresee strides that cross pages.
enum { AHEAD = 12 };
// Nor does it follow several rows within a page, so for rows below this size the next block is asked for.
enum { SHORT_ROW_BYTES = 3000 };

// The part of the next block of rows that is as large as one square.
INLINE void prefetch_next(const real *block, size_t stride, size_t rows, size_t at) {
  if (rows <= SIDE || stride * sizeof *block >= SHORT_ROW_BYTES) return;
  UNROLLED for (size_t i = 0; i < SIDE * sizeof(reals); i += LINE)
    prefetch((const char *)(block + SIDE * (stride + at)) + i);
}

// `rows` counts all that are left. Where they are fewer than the lanes, the last is repeated.
APART void load_rows(reals *x, const uint32_t *places, const real *from, size_t stride, size_t rows, size_t length) {
  const real *starts[SIDE];
  for (size_t i = 0; i < SIDE; i++) starts[i] = from + least(NUMBER_IN(i), rows - 1) * stride;
  if (length < SIDE) {
    for (size_t j = 0; j < length; j++)
      for (size_t i = 0; i < SIDE; i++) x[places[j]][i] = starts[i][j];
    return;
  }
  for (size_t next = 0; next < length; next += SIDE) {
    const size_t at = least(next, length - SIDE);
    prefetch_next(from, stride, rows, next);
    vector square[SIDE];
    UNROLLED for (int i = 0; i < SIDE; i++) square[i] = (vector) * (const unaligned *)(starts[i] + at);
    transpose_square(square);
    UNROLLED for (int j = 0; j < SIDE; j++) x[places[at + j]] = (reals)square[j];
  }
}

APART void store_rows(real *to, size_t stride, size_t rows, size_t length, const reals *x, real scale) {
  if (length < SIDE) {
    for (size_t i = 0; i < SIDE; i++)
      if (NUMBER_IN(i) < rows)
        for (size_t j = 0; j < length; j++) to[NUMBER_IN(i) * stride + j] = x[j][i] * scale;
    return;
  }
  for (size_t next = 0; next < length; next += SIDE) {
    const size_t at = least(next, length - SIDE);
    prefetch_next(to, stride, rows, next);
    vector square[SIDE];
    UNROLLED for (int j = 0; j < SIDE; j++) square[j] = (vector)(x[at + j] * scale);
    transpose_square(square);
    UNROLLED for (int i = 0; i < SIDE; i++)
      if (NUMBER_IN(i) < rows) *(unaligned *)(to + NUMBER_IN(i) * stride + at) = (reals)square[i];
  }
}

// Each SIDE columns go to a line of their own, `pitch` after the one before. Spare lanes take whatever follows in the
// array, short of `end`, and are never stored.
APART void load_columns(complexes *x, size_t pitch, const uint32_t *places, const real *from, size_t stride,
                        size_t columns, size_t length, const real *end) {
  for (size_t j = 0; j < length; j++, from += stride) {
    complexes *to = x + places[2 * j] / 2;
    for (const real *at = from; at < from + 2 * columns; at += 2 * SIDE, to += pitch) {
      __builtin_prefetch(at + AHEAD * stride + 2 * SIDE - 1);
      if (__builtin_expect(at + 2 * SIDE <= end, 1)) *to = load(at);
      else {
        real last[2 * SIDE] = {0};
        memcpy(last, at, (end - at) * sizeof *at);
        *to = load(last);
      }
    }
  }
}

APART void store_columns(real *to, size_t stride, size_t columns, size_t length, const complexes *x, size_t pitch,
                         real scale) {
  const size_t whole = columns / SIDE * 2 * SIDE, rest = columns % SIDE * 2 * sizeof *to;
  for (size_t j = 0; j < length; j++, to += stride) {
    const complexes *from = x + j;
    for (size_t at = 0; at < whole; at += 2 * SIDE, from += pitch) {
      __builtin_prefetch(to + at + AHEAD * stride + 2 * SIDE - 1, 1);
      store(to + at, scaled(*from, scale));
    }
    if (!rest) continue;
    real last[2 * SIDE];
    store(last, scaled(*from, scale));
    size_t at = 0;
    UNROLLED for (size_t size = sizeof(reals); size >= 2 * sizeof(real); size /= 2)
      if (rest & size) memcpy((char *)(to + whole) + at, (char *)last + at, size), at += size;
  }
}
