// Converts records from one layout to another in place, by the steps of route.ts.
//
// VECTOR_BYTES  The width of the vectors in which records become columns. See blocks.h.
// SPECIALISED   Whether the structure is compiled in, so that a block stays in registers. Otherwise builds are shared.
// CHUNK_BYTES   How much of a run of short tiles is staged at a time. It comes as each step's `chunk`, in records.
// STAGE_BYTES   The most that a thread stages. It decides the steps, and the length of the units that follow cycles.
// AHEAD         How many bytes ahead the array is prefetched.
#include "records.h"

enum { STAGE, CYCLE, SLIDE, MAX_STEPS = 12 };

typedef struct {
  uint32_t kind, first, span, repeats, from, to, chunk;
} step;

typedef struct {
  uint32_t length, stage_bytes, flag_bytes;
  step steps[MAX_STEPS];
} route;

static void stage_tiles(structure structure, step step, char *data, char *stage, size_t ahead) {
  const size_t bytes = record_bytes(structure), chunks = ((size_t)step.span + step.chunk - 1) / step.chunk;
  const size_t distance = distance_in(structure, step.from, ahead);
#pragma omp for schedule(static)
  for (size_t index = 0; index < step.repeats * chunks; index++) {
    const size_t repeat = step.repeats == 1 ? 0 : index / chunks, first = (index - repeat * chunks) * step.chunk;
    const size_t count = least(step.chunk, step.span - first);
    char *const chunk = data + (repeat * step.span + first) * bytes;
    const cursor source = cursor_at(structure, chunk, count, step.from, 0);
    char *const target = needs_no_stage(structure, step.from, step.to, count) ? chunk : stage;
    copy_records(structure, cursor_at(structure, target, count, step.to, 0), source, count, distance, 0);
    if (target == stage) copy_run(chunk, stage, count * bytes, chunk + count * bytes);
  }
}

// Where a unit goes, between one long tile and `pieces` short ones.
INLINE size_t destination_of(structure structure, size_t pieces, int cutting, size_t unit) {
  const size_t words = WORDS_OF(structure), in_record = cutting ? unit / pieces : unit % words;
  const size_t offset = OFFSET_OF(structure.table, in_record), size = SIZE_OF(structure.table, in_record);
  if (!cutting) return pieces * offset + unit / words * size + in_record - offset;
  const size_t in_column = unit - pieces * offset;
  return in_column / size * words + offset + in_column % size;
}

// Whether this thread is the first to ask for what a unit held at the start.
INLINE int claim(uint8_t *flags, size_t unit) {
  return !(__atomic_fetch_or(flags + unit / 8, 1 << unit % 8, __ATOMIC_ACQ_REL) >> unit % 8 & 1);
}

INLINE void swap_units(char *unit, char *held, size_t bytes, const char *wanted) {
  char line[LINE];
  size_t at = 0;
  for (; at + LINE <= bytes; at += LINE) {
    prefetch(wanted + at);
    memcpy(line, unit + at, LINE);
    memcpy(unit + at, held + at, LINE);
    memcpy(held + at, line, LINE);
  }
  copy_short(line, unit + at, bytes - at);
  copy_short(unit + at, held + at, bytes - at);
  copy_short(held + at, line, bytes - at);
}

// Threads start anywhere, even in one cycle, and each stops where another began. A thread reads its first unit before
// claiming it, so whoever finds a unit claimed may overwrite it at once, and nobody waits.
static void follow_cycles(structure structure, step step, char *data, char *held, uint8_t *flags, size_t flag_bytes) {
  const int cutting = step.from > step.to;
  const size_t piece = least(step.from, step.to), pieces = (cutting ? step.from : step.to) / piece;
  const size_t units = pieces * WORDS_OF(structure), bytes = piece * sizeof(word);
#pragma omp single
  memset(flags, 0, flag_bytes);
#pragma omp for schedule(dynamic, 64)
  for (size_t index = 0; index < step.repeats * units; index++) {
    if (__atomic_load_n(flags + index / 8, __ATOMIC_RELAXED) >> index % 8 & 1) continue;
    const size_t start = index % units;
    char *const span = data + index / units * step.span * record_bytes(structure);
    size_t next = destination_of(structure, pieces, cutting, start);
    if (next == start) continue;
    copy_run(held, span + start * bytes, bytes, span + next * bytes);
    for (int going = claim(flags, index); going;) {
      const size_t unit = next;
      next = destination_of(structure, pieces, cutting, unit);
      going = claim(flags, index - start + unit);
      swap_units(span + unit * bytes, held, bytes, span + next * bytes);
    }
  }
}

// Moves bytes `begin` to `end` of a tile of `whole` records, which are at `part`, to their places in a tile of `span`
// records, or back. The two may overlap.
static void slide_part(structure structure, step step, char *tile, char *part, size_t begin, size_t end) {
  const size_t words = WORDS_OF(structure), whole = least(step.from, step.to), rest = step.span - whole;
  const int cutting = step.from > step.to;
  for (size_t done = 0, size; done < words; done += size) {
    const size_t offset = cutting ? done : OFFSET_OF(structure.table, words - 1 - done);
    size = SIZE_OF(structure.table, offset);
    const size_t column = whole * offset * sizeof(word), low = begin > column ? begin : column;
    const size_t high = least(end, column + whole * size * sizeof(word));
    if (low >= high) continue;
    char *const cut = part + (low - begin), *const joined = tile + low + rest * offset * sizeof(word);
    memmove(cutting ? cut : joined, cutting ? joined : cut, high - low);
  }
}

// Each thread slides a part, after putting aside the edge that its neighbour will overwrite. The records left over
// wait in `tail`.
static void slide_columns(structure structure, step step, char *tile, char *edge, char *tail) {
  const size_t bytes = record_bytes(structure), whole = least(step.from, step.to), rest = step.span - whole;
  const size_t thread = omp_get_thread_num(), threads = omp_get_num_threads();
  const size_t begin = whole * bytes * thread / threads, end = whole * bytes * (thread + 1) / threads;
  const size_t aside = least(rest * bytes, end - begin);
  const cursor joined = cursor_at(structure, tile, step.span, step.span, whole);
  const cursor apart = cursor_at(structure, tail, rest, rest, 0);
  if (step.from > step.to) {
    if (thread == 0) copy_records(structure, apart, joined, rest, 0, 0);
    slide_part(structure, step, tile, edge, end - aside, end);
#pragma omp barrier
    slide_part(structure, step, tile, tile + begin, begin, end - aside);
    memcpy(tile + end - aside, edge, aside);
    if (thread == 0) memcpy(tile + whole * bytes, tail, rest * bytes);
  } else {
    if (thread == 0) memcpy(tail, tile + whole * bytes, rest * bytes);
    memcpy(edge, tile + begin, aside);
#pragma omp barrier
    slide_part(structure, step, tile, tile + begin + aside, begin + aside, end);
    slide_part(structure, step, tile, edge, begin, begin + aside);
#pragma omp barrier
    if (thread == 0) copy_records(structure, joined, apart, rest, 0, 0);
  }
#pragma omp barrier
}

// `spare` holds the flags, the tail, and a stage for each thread.
void convert_in_place(char *data, const uint8_t *table, char *spare, size_t spare_bytes, size_t words, size_t count,
                      size_t ahead, route route) {
  const structure structure = {table, words};
  const size_t bytes = record_bytes(structure), stage_bytes = route.stage_bytes + LINE;
  char *const tail = spare + route.flag_bytes;
#pragma omp parallel num_threads(threads_for(count * bytes, (spare_bytes - route.flag_bytes) / stage_bytes - 1))
  {
    char *const stage = on_line(tail + (1 + omp_get_thread_num()) * stage_bytes);
    for (size_t index = 0; index < route.length; index++) {
      const step step = route.steps[index];
      char *const region = data + step.first * bytes;
      if (step.kind == STAGE) stage_tiles(structure, step, region, stage, ahead);
      else if (step.kind == CYCLE) follow_cycles(structure, step, region, stage, (uint8_t *)spare, route.flag_bytes);
      else
        for (size_t repeat = 0; repeat < step.repeats; repeat++)
          slide_columns(structure, step, region + repeat * step.span * bytes, stage, tail);
    }
  }
}
