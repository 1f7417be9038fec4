// Converts records from one layout to another, out of place. A layout is given by its tile: 1 is AoS, `count` is SoA.
//
// VECTOR_BYTES  The width of the vectors in which records become columns. See blocks.h.
// SPECIALISED   Whether the structure is compiled in, so that a block stays in registers. Otherwise builds are shared.
// CHUNK_BYTES   How much is converted at a time. It comes as `chunk`, in records: whole tiles of dst, if any fit.
// AHEAD         How many bytes ahead the source is prefetched.
// STREAM        Whether a chunk is put together in a stage, and then written past the cache.
#include "records.h"

void convert(char *dst, const char *src, const uint8_t *table, char *stages, size_t stages_bytes, size_t words,
             size_t count, size_t from, size_t to, size_t chunk, size_t ahead, int stream) {
  const structure structure = {table, words};
  const size_t bytes = record_bytes(structure), chunks = (count + chunk - 1) / chunk;
  const size_t stage_bytes = chunk * bytes + LINE, distance = distance_in(structure, from, ahead);
#pragma omp parallel num_threads(threads_for(count * bytes, stages_bytes / stage_bytes))
  {
    char *const stage = on_line(stages + omp_get_thread_num() * stage_bytes);
#pragma omp for schedule(static) nowait
    for (size_t index = 0; index < chunks; index++) {
      const size_t first = index * chunk, length = least(chunk, count - first);
      const cursor source = cursor_at(structure, src, count, from, first);
      const cursor target = cursor_at(structure, dst, count, to, first);
      if (!stream || (from > chunk && to > chunk)) {
        copy_records(structure, target, source, length, distance, stream);
        continue;
      }
      const cursor staged = cursor_at(structure, stage, length, to, 0);
      copy_records(structure, staged, source, length, distance, 0);
      if (to <= chunk) copy_streaming(dst + first * bytes, stage, length * bytes);
      else copy_records(structure, target, staged, length, 0, 1);
    }
    drain_streams();
  }
}
