// A step of a schedule, as steps.ts describes it. Sizes and places are in elements.
#pragma once
#include "../threads.h"

enum { SAVE, RESTORE, SPREAD, GATHER, CYCLES };
enum { MAX_STEPS = 10 };

typedef struct {
  uint64_t kind, count, rows, columns, width, run, gap, at, pitch, kept;
  // See rolling.ts.
  uint64_t rolls, before, after;
} Step;

typedef struct {
  uint64_t count, work_bytes;
  Step steps[MAX_STEPS];
} Schedule;

// What all steps work with. The scratch buffer begins with `work_bytes` that any of them may use.
typedef struct {
  char *data, *scratch;
  size_t work_bytes, block;
  int streams;
} Memory;

// The matrix has at most 4 GiB, so an element's index fits in 32 bits, which divide faster.
INLINE char *spaced(char *data, const Step *step, size_t index) {
  return data + (index + (size_t)((uint32_t)index / (uint32_t)step->run) * step->gap) * ELEMENT_BYTES;
}

INLINE size_t divide_up(size_t a, size_t b) { return (a + b - 1) / b; }
