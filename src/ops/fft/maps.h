// The steps that go along one long line, before and after it is transformed.
#pragma once
#include "sweeps.h"

#define BACKWARDS(j, x, y) (SIDE - 1 - (j))

// Reversing the lanes reverses the numbers too, since NUMBER_IN is symmetric.
INLINE complexes reversed(complexes x) {
  return (complexes){(reals)SHUFFLED(vector, SIDE, (vector)x.re, (vector)x.re, BACKWARDS, 0, 0),
                     (reals)SHUFFLED(vector, SIDE, (vector)x.im, (vector)x.im, BACKWARDS, 0, 0)};
}

INLINE void store_one(real *to, complexes x) { to[0] = x.re[0], to[1] = x.im[0]; }

// Numbers `first` to `last` of the lower half, each with its partner in the upper.
APART void untangle_line(const Task *task, size_t first, size_t last) {
  const char *tables = task->tables;
  const real *from = task->from, *factors = AT(real, task->step->factors), scale = task->step->scale;
  real *to = task->to;
  const size_t half = task->step->length / 2;
  size_t k = first;
  if (k == 0 && k++ < last) {
    if (task->step->kind == TANGLE)
      to[0] = (from[0] + from[2 * half]) * scale, to[1] = (from[0] - from[2 * half]) * scale;
    else {
      const real a = 2 * scale * from[0], b = 2 * scale * from[1];
      to[0] = a + b, to[2 * half] = a - b, to[1] = to[2 * half + 1] = 0;
    }
  }
  for (; k + SIDE <= last; k += SIDE) {
    const size_t partner = half - k - (SIDE - 1);
    complexes low = load(from + 2 * k), high = reversed(load(from + 2 * partner));
    untangle(&low, &high, load(factors + 2 * k));
    store(to + 2 * k, scaled(low, scale)), store(to + 2 * partner, reversed(scaled(high, scale)));
  }
  for (; k < last; k++) {
    complexes low = in_all_lanes(from + 2 * k), high = in_all_lanes(from + 2 * (half - k));
    untangle(&low, &high, in_all_lanes(factors + 2 * k));
    store_one(to + 2 * k, scaled(low, scale)), store_one(to + 2 * (half - k), scaled(high, scale));
  }
}

APART void multiply_line(const Task *task, size_t first, size_t last) {
  const char *tables = task->tables;
  const real *from = task->from, *factors = AT(real, task->step->factors), scale = task->step->scale;
  real *to = task->to;
  size_t k = 2 * first;
  for (; k + 2 * SIDE <= 2 * last; k += 2 * SIDE)
    store(to + k, scaled(times(load(from + k), load(factors + k)), scale));
  for (; k < 2 * last; k += 2)
    store_one(to + k, scaled(times(in_all_lanes(from + k), in_all_lanes(factors + k)), scale));
}

APART void copy_line(const Task *task, ptrdiff_t first, ptrdiff_t last) {
  const Step step = *task->step;
  for (ptrdiff_t k = first; k < last; k++) {
    const real *from = task->from + k * step.from.stride;
    real *to = task->to + k * step.to.stride;
    to[0] = from[0];
    if (step.kind != NARROW) to[1] = step.kind == WIDEN ? 0 : step.kind == MIRROR ? -from[1] : from[1];
  }
}

// Shares start where one thread's vectors would, so that the bits do not depend on the number of threads.
INLINE size_t start_of_share(const Step *step, size_t part, size_t parts) {
  if (part == 0 || part == parts) return part ? step->count : 0;
  return step->count * part / parts / SIDE * SIDE + (step->kind <= TANGLE);
}

// Does one of `parts` equal shares.
static void map(const Task *task, size_t part, size_t parts) {
  const Step *step = task->step;
  const size_t first = start_of_share(step, part, parts), last = start_of_share(step, part + 1, parts);
  if (step->kind == MULTIPLY) {
    const size_t count = step->count, padding = step->length - count;
    const size_t start = padding * part / parts, end = padding * (part + 1) / parts;
    multiply_line(task, first, last);
    memset(task->to + 2 * (count + start), 0, 2 * (end - start) * sizeof(real));
  } else if (step->kind <= TANGLE) untangle_line(task, first, last);
  else copy_line(task, first, last);
}
