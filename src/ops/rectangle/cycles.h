// The transposition of matrices of slots by following cycles, in parallel and without atomic updates.
//
// A few cycles often hold nearly all slots. So the first slots are saved, which cuts their cycles into chains that
// threads can move independently. Each cycle that is left is then moved by the thread that has its lowest slot. Flags
// on slots that have moved only save that test, so it does no harm if two threads share a byte and one flag is lost.
#pragma once
#include "step.h"

enum { CUTS_PER_THREAD = 64, PIECE_BYTES = 8192, AHEAD_BYTES = 4096, BATCH = 8, RING = 2 * BATCH };

// One matrix. `first` is the index of its first element, and `first_flag` of its first flag.
typedef struct {
  char *data;
  Step step;
  uint8_t *flags;
  size_t first, first_flag;
} Slots;

// The slot whose content belongs in this one.
INLINE uint32_t source_of(const Slots *slots, uint32_t slot) {
  const uint32_t rows = slots->step.rows, columns = slots->step.columns, area = rows * columns;
  slot += slots->step.before;
  if (slot >= area) slot -= area;
  slot = slot % rows * columns + slot / rows + slots->step.after;
  return slot >= area ? slot - area : slot;
}

INLINE char *place_of(const Slots *slots, uint32_t slot) {
  return spaced(slots->data, &slots->step, slots->first + slot * slots->step.width);
}

INLINE int is_flagged(const Slots *slots, uint32_t slot) {
  const size_t bit = slots->first_flag + slot;
  return __atomic_load_n(slots->flags + bit / 8, __ATOMIC_RELAXED) >> bit % 8 & 1;
}

INLINE void flag(const Slots *slots, uint32_t slot) {
  const size_t bit = slots->first_flag + slot;
  uint8_t *byte = slots->flags + bit / 8;
  __atomic_store_n(byte, __atomic_load_n(byte, __ATOMIC_RELAXED) | 1 << bit % 8, __ATOMIC_RELAXED);
}

// Copies, and asks for as many bytes at `later`, but for the first and the last line.
INLINE void copy_ahead(char *to, const char *from, const char *later, size_t bytes) {
  if (bytes < LINE) {
    copy_short(to, from, bytes);
    return;
  }
  memcpy(to, from, LINE);
  for (size_t at = LINE - (uintptr_t)to % LINE; at + LINE < bytes; at += LINE) {
    prefetch(later + at);
    memcpy(to + at, from + at, LINE);
  }
  prefetch(later + bytes - LINE);
  memcpy(to + bytes - LINE, from + bytes - LINE, LINE);
}

// Fills `bytes` at `offset` in a slot from its source, then those of the source from its own, and so on. It ends at a
// source from `lowest` to `highest`, whose bytes are in `saved`.
static void pull_chain(Slots slots, uint32_t slot, size_t offset, size_t bytes, const char *saved, uint32_t lowest,
                       uint32_t highest) {
  char *places[RING];
  places[0] = place_of(&slots, slot) + offset;
  const size_t lead = least(divide_up(AHEAD_BYTES, bytes), BATCH - 1);
  size_t known = 1, at = 0;
  for (int is_open = 1;; at++) {
    // Each slot is on another page. Touching many at once lets the processor look those up at the same time.
    if (is_open && known - at <= BATCH)
      for (int i = 0; i < BATCH && (is_open = (slot = source_of(&slots, slot)) > highest); i++) {
        char *place = places[known++ % RING] = place_of(&slots, slot) + offset;
        prefetch(place);
        prefetch(place + bytes - 1);
        flag(&slots, slot);
      }
    if (at + 1 == known) break;
    copy_ahead(places[at % RING], places[(at + 1) % RING], places[least(at + 1 + lead, known - 1) % RING], bytes);
  }
  memcpy(places[at % RING], saved + (slot - lowest) * bytes, bytes);
}

// Moves the cycle of which this is the lowest slot, if there is one.
INLINE void lead_cycle(const Slots *slots, uint32_t slot) {
  if (is_flagged(slots, slot)) return;
  uint32_t other = source_of(slots, slot);
  if (other == slot) return;
  while (other > slot) other = source_of(slots, other);
  if (other < slot) return;
  char held[PIECE_BYTES];
  const size_t slot_bytes = slots->step.width * ELEMENT_BYTES;
  for (size_t offset = 0; offset < slot_bytes; offset += PIECE_BYTES) {
    const size_t bytes = least(PIECE_BYTES, slot_bytes - offset);
    memcpy(held, place_of(slots, slot) + offset, bytes);
    pull_chain(*slots, slot, offset, bytes, held, slot, slot);
  }
}

// The matrix that comes `index` after the first of its round.
INLINE Slots matrix_at(const Memory *memory, const Step *step, size_t first, size_t index) {
  const size_t area = step->rows * step->columns;
  return (Slots){memory->data, *step, (uint8_t *)memory->scratch, (first + index) * area * step->width, index * area};
}

// Every thread calls this. A round takes as many matrices as there are flags for.
static void follow_cycles(const Memory *memory, const Step *step) {
  const size_t threads = omp_get_num_threads(), area = step->rows * step->columns;
  const size_t slot_bytes = step->width * ELEMENT_BYTES, per_round = 8 * memory->work_bytes / area;
  for (size_t done = 0; done < step->count; done += per_round) {
    const size_t count = least(per_round, step->count - done), flag_bytes = divide_up(count * area, 8);
    const size_t all_cuts = least(CUTS_PER_THREAD * threads, (memory->work_bytes - flag_bytes) / slot_bytes);
    const size_t cuts = least(all_cuts / count, area);
    // A few matrices are shared out in parts. Those interleave, since the lowest slots of cycles crowd at the start.
    const size_t parts = least(divide_up(CUTS_PER_THREAD * threads, count), area);
    char *saved = memory->scratch + flag_bytes;
#pragma omp single nowait
    memset(memory->scratch, 0, flag_bytes);
#pragma omp for
    for (size_t cut = 0; cut < count * cuts; cut++) {
      const Slots slots = matrix_at(memory, step, done, cut / cuts);
      memcpy(saved + cut * slot_bytes, place_of(&slots, cut % cuts), slot_bytes);
    }
#pragma omp for schedule(dynamic)
    for (size_t cut = 0; cut < count * cuts; cut++) {
      const Slots slots = matrix_at(memory, step, done, cut / cuts);
      pull_chain(slots, cut % cuts, 0, slot_bytes, saved + (cut - cut % cuts) * slot_bytes, 0, cuts - 1);
    }
#pragma omp for schedule(dynamic, divide_up(count, CUTS_PER_THREAD * threads))
    for (size_t task = 0; task < count * parts; task++) {
      const Slots slots = matrix_at(memory, step, done, task / parts);
      for (size_t slot = cuts + task % parts; slot < area; slot += parts) lead_cycle(&slots, slot);
    }
  }
}
