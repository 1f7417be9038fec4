// The steps that transform many lines, a block of them at a time.
#pragma once
#include "lanes.h"

// The columns that share a coarse factor of a TURN. As in tables.ts.
enum { FINE = 16 };
// A block of columns is no wider than this many vectors.
enum { MOST_GROUPS = 16 };

// A step, with its arrays found.
typedef struct {
  const char *tables;
  const Step *step;
  const real *from;
  real *to;
  complexes *vectors;
  size_t block_bytes;
} Task;

// Odd, so that the lines of a block fall in different sets of the cache; and with room for a real line's last number.
INLINE size_t pitch_of(size_t length) { return (length + 1) | 1; }

INLINE size_t groups_of(const Step *step) { return (step->count + SIDE - 1) / SIDE; }

// Multiplies number k of column c by the (ck)th root of the long line that the columns are cut from.
APART void turn(const char *tables, const Step *step, complexes *x, size_t length, size_t column) {
  const real *coarse = AT(real, step->factors) + column / FINE * 2 * length;
  const real *fine = AT(real, step->extra) + column % FINE * 2;
  if (column < FINE)
    for (size_t k = 1; k < length; k++) x[k] = times(x[k], load(fine + 2 * FINE * k));
  else
    for (size_t k = 1; k < length; k++)
      x[k] = times(x[k], turned(load(fine + 2 * FINE * k), coarse[2 * k], coarse[2 * k + 1]));
}

// `first` and `last` count groups of SIDE columns.
APART void sweep_columns(const Task *task, const real *from, real *to, size_t first, size_t last) {
  const char *tables = task->tables;
  const Step *step = task->step;
  const Line *line = AT(Line, step->line);
  const size_t length = line->length, pitch = pitch_of(length), stride = step->from.stride;
  const size_t fitting = least(task->block_bytes / (length * sizeof(complexes)), MOST_GROUPS);
  const size_t groups = fitting > 0 ? fitting : 1;
  const real *end = from + (length - 1) * stride + 2 * step->count;
  complexes *x = task->vectors;
  for (size_t group = first; group < last; group += groups) {
    const size_t taken = least(groups, last - group), left = group * SIDE;
    const size_t columns = least(taken * SIDE, step->count - left);
    load_columns(x, pitch, AT(uint32_t, line->places), from + 2 * left, stride, columns, length, end);
    for (size_t i = 0; i < taken; i++) {
      transform(tables, line, x + i * pitch, x + taken * pitch);
      if (step->kind != TURN) continue;
      const size_t column = left + i * SIDE;
      turn(tables, step, x + i * pitch, length, column);
      store_rows(to + column * step->to.stride, step->to.stride, step->count - column, 2 * length, &x[i * pitch].re, 1);
    }
    if (step->kind != TURN) store_columns(to + 2 * left, step->to.stride, columns, length, x, pitch, step->scale);
  }
}

INLINE complexes in_all_lanes(const real *number) {
  return (complexes){number[0] - (reals){0}, number[1] - (reals){0}};
}

// An even line is transformed as half as many complex numbers, and an odd one with zeros for imaginary parts.
APART void real_to_spectrum(const Task *task, const Line *line, const real *from, real *to, size_t rows) {
  const char *tables = task->tables;
  const Step *step = task->step;
  const size_t length = line->length;
  const real *factors = AT(real, step->factors);
  complexes *x = task->vectors;
  if (step->length % 2) memset(x, 0, length * sizeof *x);
  load_rows(&x->re, AT(uint32_t, step->length % 2 ? step->extra : line->places), from, step->from.stride, rows,
            step->length);
  transform(tables, line, x, x + pitch_of(length));
  if (step->length % 2 == 0) {
    x[length] = x[0];
    for (size_t k = 0; 2 * k <= length; k++) {
      complexes low = x[k], high = x[length - k];
      untangle(&low, &high, in_all_lanes(factors + 2 * k));
      x[k] = low, x[length - k] = high;
    }
  }
  store_rows(to, step->to.stride, rows, step->length / 2 * 2 + 2, &x->re, step->scale);
}

APART void spectrum_to_real(const Task *task, const Line *line, const real *from, real *to, size_t rows) {
  const char *tables = task->tables;
  const Step *step = task->step;
  const size_t length = line->length;
  const uint32_t *places = AT(uint32_t, line->places);
  const real *factors = AT(real, step->factors);
  complexes *x = task->vectors;
  load_rows(&x->re, places, from, step->from.stride, rows, step->length / 2 * 2 + 2);
  x[0].im = x[length].im = (reals){0};
  if (step->length % 2)
    for (size_t k = 1; 2 * k < length; k++) x[places[2 * (length - k)] / 2] = conjugate(x[places[2 * k] / 2]);
  else
    for (size_t k = 0; 2 * k <= length; k++) {
      complexes *a = x + places[2 * k] / 2, *b = x + places[2 * (length - k)] / 2, low = *a, high = *b;
      untangle(&low, &high, in_all_lanes(factors + 2 * k));
      *a = low, *b = high;
    }
  transform(tables, line, x, x + pitch_of(length));
  if (step->length % 2) for (size_t j = 1; j < length; j++) ((reals *)x)[j] = x[j].re;
  store_rows(to, step->to.stride, rows, step->length, &x->re, step->scale);
}

APART void sweep_rows(const Task *task, const real *from, real *to, size_t first, size_t last) {
  const char *tables = task->tables;
  const Step *step = task->step;
  const Line *line = AT(Line, step->line);
  complexes *x = task->vectors;
  for (size_t top = first * SIDE; top < last * SIDE; top += SIDE) {
    const real *source = from + top * step->from.stride;
    real *target = to + top * step->to.stride;
    const size_t rows = step->count - top;
    if (step->kind == FROM_REAL) real_to_spectrum(task, line, source, target, rows);
    else if (step->kind == TO_REAL) spectrum_to_real(task, line, source, target, rows);
    else {
      load_rows(&x->re, AT(uint32_t, line->places), source, step->from.stride, rows, 2 * line->length);
      transform(tables, line, x, x + pitch_of(line->length));
      store_rows(target, step->to.stride, rows, 2 * line->length, &x->re, step->scale);
    }
  }
}

// Does one of `parts` equal shares.
static void sweep(const Task *task, size_t part, size_t parts) {
  const Step *step = task->step;
  const size_t groups = groups_of(step), all = groups * step->slabs;
  const size_t first = all * part / parts, last = all * (part + 1) / parts;
  for (size_t slab = first / groups, start = slab * groups; start < last; slab++, start += groups)
    (step->kind <= TURN ? sweep_columns : sweep_rows)(task, task->from + slab * step->from.per_slab,
                                                      task->to + slab * step->to.per_slab,
                                                      first > start ? first - start : 0, least(last - start, groups));
}
