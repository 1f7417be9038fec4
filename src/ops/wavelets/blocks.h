// Lifting in C: along a block of a row through a buffer, and down a strip of columns where they lie.
#pragma once
#include "host.h"

#include "lifting.h"

// The array may start at any byte.
typedef scalar loose __attribute__((aligned(1), may_alias));

enum { SAMPLE_BYTES = CHANNELS * sizeof(scalar), HALO_SCALARS = 2 * HALO * CHANNELS };

// The scalars from a buffer's even samples to its odd ones, which are a whole number of lines.
INLINE size_t half_of(size_t count) { return (((count + 1) / 2 + HALO + 1) * CHANNELS + LINE - 1) / LINE * LINE; }

static scalar *buffer_for(size_t count) {
  const size_t bytes = 2 * half_of(count) * sizeof(scalar);
  return memset(allocated(bytes), 0, bytes);
}

static void read_halo(scalar halo[HALO_SCALARS], const loose *line, size_t length, size_t span, size_t first) {
  for (int index = 0; index < 2 * HALO; index++) {
    const loose *sample = line + halo_place(length, span, first, index) * CHANNELS;
    for (int c = 0; c < CHANNELS; c++) halo[index * CHANNELS + c] = halo_value(sample[c]);
  }
}

INLINE void lift_run(int step, loose *restrict own, const loose *before, const loose *after, size_t count) {
  for (size_t i = 0; i < count; i++) own[i] = lifted(step, own[i], before[i], after[i]);
}

INLINE void scale_run(int parity, loose *to, const loose *from, size_t count) {
  for (size_t i = 0; i < count; i++) to[i] = scaled(parity, from[i]);
}

INLINE void unzip(scalar *restrict even, scalar *restrict odd, const loose *restrict from, size_t count) {
  for (size_t i = 0; i < count / 2; i++)
    UNROLLED for (int c = 0; c < CHANNELS; c++) {
      even[i * CHANNELS + c] = from[2 * i * CHANNELS + c];
      odd[i * CHANNELS + c] = from[(2 * i + 1) * CHANNELS + c];
    }
  if (count % 2) memcpy(even + count / 2 * CHANNELS, from + (count - 1) * CHANNELS, SAMPLE_BYTES);
}

INLINE void zip(loose *restrict to, const scalar *restrict even, const scalar *restrict odd, size_t count) {
  for (size_t i = 0; i < count / 2; i++)
    UNROLLED for (int c = 0; c < CHANNELS; c++) {
      to[2 * i * CHANNELS + c] = even[i * CHANNELS + c];
      to[(2 * i + 1) * CHANNELS + c] = odd[i * CHANNELS + c];
    }
  if (count % 2) memcpy(to + (count - 1) * CHANNELS, even + count / 2 * CHANNELS, SAMPLE_BYTES);
}

// Turns `count` samples into their even chunk and their odd one, or back. `to` may be `from`. The halo is lifted with
// them, and each step spoils one more of its samples.
static void lift_block(loose *to, const loose *from, size_t count, const scalar *halo, scalar *buffer) {
  scalar *const halves[2] = {buffer, buffer + half_of(count)};
  scalar *const even = halves[0] + HALO / 2 * CHANNELS, *const odd = halves[1] + HALO / 2 * CHANNELS;
  const size_t evens = (count + 1) / 2 * CHANNELS, odds = count / 2 * CHANNELS;
  if (INVERSE) scale_run(0, even, from, evens), scale_run(1, odd, from + evens, odds);
  else unzip(even, odd, from, count);
  for (size_t i = 0; i < HALO_SCALARS; i++) {
    const size_t at = i / CHANNELS + (i < HALO * CHANNELS ? 0 : count);
    halves[at % 2][at / 2 * CHANNELS + i % CHANNELS] = INVERSE ? scaled(at % 2, halo[i]) : halo[i];
  }
  UNROLLED for (int turn = 0; turn < STEPS; turn++) {
    const int step = step_at(turn), parity = parity_of(step);
    const scalar *before = halves[!parity] - !parity * CHANNELS;
    lift_run(step, halves[parity], before, before + CHANNELS, evens + HALO * CHANNELS);
  }
  if (INVERSE) zip(to, even, odd, count);
  else scale_run(0, to, even, evens), scale_run(1, to + evens, odd, odds);
}

// Each step follows the one before it by a row, so all are done in one pass. Rows stay where they are.
static void lift_strip(loose *top, size_t rows, size_t pitch, size_t width) {
  for (size_t lead = 0; lead < rows + STEPS; lead++)
    UNROLLED for (int stage = 0; stage <= STEPS; stage++) {
      const size_t row = lead - stage;
      if (row >= rows) continue;
      loose *own = top + row * pitch;
      if (stage == (INVERSE ? 0 : STEPS)) {
        if (!INTEGER) scale_run(row % 2, own, own, width);
        continue;
      }
      const int step = step_at(stage - INVERSE), is_last = row + 1 == rows;
      if ((int)(row % 2) != parity_of(step) || (HAAR && is_last && row % 2 == 0)) continue;
      lift_run(step, own, row == 0 ? own + pitch : own - pitch, is_last ? own - pitch : own + pitch, width);
    }
}
