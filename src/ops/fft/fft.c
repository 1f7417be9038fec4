// Runs the program of a Fourier transform, which holds all that depends on the shape.
//
// ELEMENT_BYTES  4 or 8: the size of a real number.
// start          Where in `tables` the links to the programs are: the one for two arrays, and the one for `in_place`.
// block_bytes    How much of its columns a thread takes at once.
#include "crowding.h"
#include "maps.h"

#include "../threads.h"

typedef struct {
  const char *tables;
  const Program *program;
  real *src, *dst;
  char *scratch;
  size_t block_bytes;
} Run;

INLINE real *found(real *const arrays[], const Place *place, size_t slab, size_t column) {
  return arrays[place->array] + place->offset + slab * place->per_item + (place->array == OWN ? 0 : 2 * column);
}

// Gives the time that it waited.
APART int64_t wait_for_team(void) {
  const int64_t started = nanoseconds();
#pragma omp barrier
  return nanoseconds() - started;
}

// One thread's share. Gives the time that it waited for the others.
APART int64_t work(const Run *run, size_t thread, size_t team) {
  const char *tables = run->tables;
  const Program *program = run->program;
  char *vectors = run->scratch + program->shared_bytes;
  char *own = vectors + (size_t)program->threads * program->vector_bytes;
  Task task = {.tables = tables, .block_bytes = run->block_bytes};
  task.vectors = (complexes *)(vectors + thread * program->vector_bytes);
  int64_t waited = 0;
  for (const Stage *stage = program->stages; stage < program->stages + program->count; stage++) {
    const int spread = stage->is_spread;
    real *const arrays[] = {run->src, run->dst, (real *)run->scratch,
                            (real *)(own + (spread ? thread : 0) * program->own_bytes)};
    const size_t first = spread ? stage->items * thread / team : 0;
    const size_t last = spread ? stage->items * (thread + 1) / team : stage->items;
    for (size_t item = first; item < last; item++)
      for (size_t index = 0; index < stage->count; index++) {
        const size_t slab = item / stage->abreast, column = item % stage->abreast;
        const Step *step = task.step = AT(Step, stage->steps) + index;
        task.from = found(arrays, &step->from, slab, column);
        task.to = found(arrays, &step->to, slab, column);
        (step->kind <= TO_REAL ? sweep : map)(&task, spread ? 0 : thread, spread ? 1 : team);
        if (team > 1 && !spread) waited += wait_for_team();
      }
    if (team > 1 && spread) waited += wait_for_team();
  }
  return waited;
}

void fft(real *dst, real *src, const char *tables, char *scratch, uint32_t start, uint32_t block_bytes,
         uint32_t in_place) {
  const Program *program = AT(Program, AT(link_t, start)[in_place]);
  const Run run = {tables, program, in_place ? dst : src, dst, scratch + -(uintptr_t)scratch % LINE, block_bytes};
  const size_t threads = least(program->threads, omp_get_max_threads());
  const int64_t started = threads > 1 ? nanoseconds() : 0;
  if (threads == 1 || is_crowded(started)) {
    work(&run, 0, 1);
    return;
  }
  int64_t busy = 0;
#pragma omp parallel num_threads(threads) reduction(+ : busy)
  {
    const int64_t joined = nanoseconds(), waited = work(&run, omp_get_thread_num(), omp_get_num_threads());
    busy += nanoseconds() - joined - waited;
  }
  note_run(started, busy);
}
