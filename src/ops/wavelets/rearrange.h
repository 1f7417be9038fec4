// Three ways to put the even slots before the odd ones in place, or back. A slot is a row or a chunk.
#pragma once
#include "host.h"

#include "exchange.h"

enum { BY_SWAPS, BY_SHIFTS, BY_CYCLES };

typedef struct {
  char *start;
  size_t count, stride, bytes;
} slots;

INLINE char *slot_at(slots s, size_t index) { return s.start + index * s.stride; }

INLINE void swap_bytes(char *restrict a, char *restrict b, size_t bytes) {
  for (size_t i = 0; i < bytes; i++) {
    const char held = a[i];
    a[i] = b[i], b[i] = held;
  }
}

INLINE void shift_bytes(char *restrict a, char *restrict b, char *restrict c, size_t bytes) {
  for (size_t i = 0; i < bytes; i++) {
    const char held = a[i];
    a[i] = b[i], b[i] = c[i], c[i] = held;
  }
}

static void run_exchange(slots s, exchange step) {
  if (step.moves == 0) return;
#pragma omp parallel for if (step.moves * s.bytes >= THREADED_BYTES)
  for (u32 index = 0; index < step.moves; index++) {
    const move m = move_of(step, index);
    if (step.kind == SHIFT) shift_bytes(slot_at(s, m.a), slot_at(s, m.b), slot_at(s, m.c), s.bytes);
    else swap_bytes(slot_at(s, m.a), slot_at(s, m.b), s.bytes);
  }
}

// The steps are those of exchanges.ts, with chunks of one slot.
static void exchange_slots(slots s, int shifts) {
  exchange steps[5 * 32];
  const size_t pairs = s.count / 2;
  size_t count = 0;
  for (size_t size = 1; 2 * size <= pairs; size *= shifts ? 4 : 2) {
    const size_t fours = pairs / (2 * size), shifted = shifts ? fours - fours % 2 : 0;
    steps[count++] = (exchange){SHIFT, 0, size, shifted * size};
    steps[count++] = (exchange){SWAP, 4 * shifted * size, size, (fours - shifted) * size};
  }
  for (size_t size = 1, start = 2 * pairs, evens = s.count % 2; start > 0; size *= 2) {
    if (!(pairs & size)) continue;
    if (evens > 0) {
      steps[count++] = (exchange){REVERSE, start - size, size, size / 2};
      steps[count++] = (exchange){REVERSE, start, evens, evens / 2};
      steps[count++] = (exchange){REVERSE, start - size, size + evens, (size + evens) / 2};
    }
    start -= 2 * size;
    evens += size;
  }
  for (size_t done = 0; done < count; done++) run_exchange(s, steps[INVERSE ? count - 1 - done : done]);
}

// The slot whose content goes to `index`.
INLINE size_t source_of(size_t index, size_t count) {
  const size_t evens = (count + 1) / 2;
  return INVERSE ? index / 2 + index % 2 * evens : index < evens ? 2 * index : 2 * (index - evens) + 1;
}

// A place in a cycle, and the cycle's lowest slot.
typedef struct {
  size_t at, leader;
} cursor;

// Sets the bit of each slot that leads no cycle. With all cycles end to end, notes where every `share` slots start.
static void survey_cycles(size_t count, size_t share, uint8_t *led, cursor *starts) {
  for (size_t leader = 0, left = 0; leader < count; leader++) {
    if (led[leader / 8] >> leader % 8 & 1) continue;
    size_t at = leader;
    do {
      if (left-- == 0) *starts++ = (cursor){at, leader}, left = share - 1;
      led[at / 8] |= (at != leader) << at % 8;
    } while ((at = source_of(at, count)) != leader);
  }
}

// Moves one slot, and may change it on the way. `thread` tells whose buffers to use.
typedef void mover(char *to, const char *from, size_t bytes, int thread, void *context);

static void copy_slot(char *to, const char *from, size_t bytes, int thread, void *context) { memcpy(to, from, bytes); }

// Moves each slot once. The cycles are cut into a share for each thread, and first the slots at the cuts are saved.
static void follow_cycles(slots s, mover *carry, void *context) {
  const size_t threads = s.count * s.bytes < THREADED_BYTES ? 1 : omp_get_max_threads();
  const size_t share = (s.count + threads - 1) / threads, shares = (s.count + share - 1) / share;
  uint8_t *led = memset(allocated(s.count / 8), 0, s.count / 8 + 1);
  cursor *starts = allocated(shares * sizeof *starts);
  char *saved = allocated(2 * shares * s.bytes);
  survey_cycles(s.count, share, led, starts);
  for (size_t i = 0; i < shares; i++) {
    memcpy(saved + 2 * i * s.bytes, slot_at(s, starts[i].at), s.bytes);
    memcpy(saved + (2 * i + 1) * s.bytes, slot_at(s, starts[i].leader), s.bytes);
  }
#pragma omp parallel for if (shares > 1)
  for (size_t i = 0; i < shares; i++) {
    char *const held = saved + (2 * i + 1) * s.bytes, *const next_start = held + s.bytes;
    cursor c = starts[i];
    for (size_t left = least(share, s.count - i * share); left-- > 0;) {
      const size_t source = source_of(c.at, s.count);
      const char *from = source == c.leader ? held : left == 0 ? next_start : slot_at(s, source);
      carry(slot_at(s, c.at), from, s.bytes, omp_get_thread_num(), context);
      c.at = source;
      if (source != c.leader || left == 0) continue;
      do c.at = ++c.leader;
      while (led[c.at / 8] >> c.at % 8 & 1);
      memcpy(held, slot_at(s, c.at), s.bytes);
    }
  }
  free(led), free(starts), free(saved);
}

// Long slots are taken `most` bytes at a time, which bounds what is saved.
static void rearrange(slots s, int method, size_t most) {
  if (s.count <= 2) return;
  if (method != BY_CYCLES) exchange_slots(s, method == BY_SHIFTS);
  else
    for (size_t at = 0; at < s.bytes; at += most)
      follow_cycles((slots){s.start + at, s.count, s.stride, least(most, s.bytes - at)}, copy_slot, NULL);
}
