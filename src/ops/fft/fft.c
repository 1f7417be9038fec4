// Runs the program of a Fourier transform, which holds all that depends on the shape.
//
// ELEMENT_BYTES  4 or 8: the size of a real number.
// start          Where in `tables` the links to the programs are: the one for two arrays, and the one for `in_place`.
// block_bytes    How much of its columns a thread takes at once.
#include "maps.h"
#include "../threads.h"

INLINE real *found(real *const arrays[], const Place *place, size_t slab, size_t column) {
  return arrays[place->array] + place->offset + slab * place->per_item + (place->array == OWN ? 0 : 2 * column);
}

INLINE void wait_for_team(size_t team) {
  if (team == 1) return;
#pragma omp barrier
}

APART void work(const char *tables, const Program *program, real *src, real *dst, char *scratch, size_t block_bytes,
                size_t thread, size_t team) {
  char *vectors = scratch + program->shared_bytes, *own = vectors + (size_t)program->threads * program->vector_bytes;
  for (const Stage *stage = program->stages; stage < program->stages + program->count; stage++) {
    const int spread = stage->is_spread;
    real *const arrays[] = {src, dst, (real *)scratch, (real *)(own + (spread ? thread : 0) * program->own_bytes)};
    const size_t first = spread ? stage->items * thread / team : 0;
    const size_t last = spread ? stage->items * (thread + 1) / team : stage->items;
    for (size_t item = first; item < last; item++)
      for (size_t index = 0; index < stage->count; index++) {
        const Step *step = AT(Step, stage->steps) + index;
        const size_t slab = item / stage->abreast, column = item % stage->abreast;
        const Task task = {tables, step, found(arrays, &step->from, slab, column), found(arrays, &step->to, slab, column),
                           (complexes *)(vectors + thread * program->vector_bytes), block_bytes};
        (step->kind <= TO_REAL ? sweep : map)(&task, spread ? 0 : thread, spread ? 1 : team);
        if (!spread) wait_for_team(team);
      }
    if (spread) wait_for_team(team);
  }
}

void fft(real *dst, real *src, const char *tables, char *scratch, uint32_t start, uint32_t block_bytes, uint32_t in_place) {
  const Program *program = AT(Program, AT(link_t, start)[in_place]);
  const size_t threads = least(program->threads, omp_get_max_threads());
  scratch += -(uintptr_t)scratch % LINE;
  if (in_place) src = dst;
  if (threads == 1) return work(tables, program, src, dst, scratch, block_bytes, 0, 1);
#pragma omp parallel num_threads(threads)
  work(tables, program, src, dst, scratch, block_bytes, omp_get_thread_num(), omp_get_num_threads());
}
