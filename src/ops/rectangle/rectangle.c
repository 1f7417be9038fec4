// Transposes a matrix in place, by the steps of a schedule.
//
// ELEMENT_BYTES  1, 2, 4, 8 or 16.
// LANES          The side of the squares that are transposed in registers, if vectors are that long.
// BLOCK          Bytes of each row that are read before going on to the rows below. It is the argument `block`.
// ROLL           Whether each tile of two stages goes to the place of its neighbour. See rolling.ts.
// STREAM         Whether tiles that are spread go back past the cache. It is the argument `streams`.
//
// The rest are those of every back end, and shape the schedule. None but LANES needs a build of its own.
#include "cycles.h"
#include "tiles.h"

// Below this, threads take longer to start and to meet than they save.
enum { THREADED_BYTES = 512 * 1024 };

// Every thread calls this, and takes a part of the edge's longer side.
static void move_edge(const Memory *memory, const Step *step) {
  const size_t threads = omp_get_num_threads(), thread = omp_get_thread_num();
  const int is_tall = step->rows > step->columns;
  const size_t side = is_tall ? step->rows : step->columns;
  const size_t start = side * thread / threads, length = side * (thread + 1) / threads - start;
  const size_t top = is_tall ? start : 0, rows = is_tall ? length : step->rows;
  const size_t left = is_tall ? 0 : start, columns = is_tall ? step->columns : length;
  char *kept = memory->scratch + (step->kept + top * step->columns + left) * ELEMENT_BYTES;
  if (step->kind == SAVE) {
    const char *from = memory->data + (step->at + top * step->pitch + left) * ELEMENT_BYTES;
    for (size_t row = 0; row < rows; row++)
      memcpy(kept + row * step->columns * ELEMENT_BYTES, from + row * step->pitch * ELEMENT_BYTES,
             columns * ELEMENT_BYTES);
  } else {
    char *to = memory->data + (step->at + left * step->pitch + top) * ELEMENT_BYTES;
    turn(to, step->pitch, kept, step->columns, rows, columns, memory->block);
  }
#pragma omp barrier
}

void transpose_rectangle(char *data, char *scratch, uint64_t bytes, uint64_t block, uint32_t streams,
                         Schedule schedule) {
  const Memory memory = {data, scratch, schedule.work_bytes, block, streams};
#pragma omp parallel if (bytes >= THREADED_BYTES)
  for (const Step *step = schedule.steps; step < schedule.steps + schedule.count; step++) {
    if (step->kind == CYCLES) follow_cycles(&memory, step);
    else if (step->rolls) roll_tiles(&memory, step);
    else if (step->kind == SPREAD || step->kind == GATHER) move_tiles(&memory, step);
    else move_edge(&memory, step);
  }
}
