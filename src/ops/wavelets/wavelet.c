// A wavelet transform in place. At each level, strips of columns are lifted where they lie. Then the rows are lifted, and
// the even ones put first. The inverse goes backwards. The parameters are arguments:
//
// REARRANGE  By swaps, by cyclic shifts, or by following cycles, which lifts each row as it moves it.
// CHUNK      A row of more than twice these bytes is lifted in blocks, whose chunks are then rearranged.
// STRIP      The most bytes across a strip.
#include "blocks.h"
#include "rearrange.h"

typedef struct {
  int method;
  // The samples in a block, and each thread's buffer for one.
  size_t span;
  scalar **buffers;
} row_tools;

static void lift_short_row(char *to, const char *from, size_t bytes, int thread, void *tools) {
  const size_t length = bytes / SAMPLE_BYTES;
  scalar halo[HALO_SCALARS];
  read_halo(halo, (const loose *)from, length, length, 0);
  lift_block((loose *)to, (const loose *)from, length, halo, ((row_tools *)tools)->buffers[thread]);
}

static void lift_blocks(loose *row, size_t length, const row_tools *tools) {
  const size_t span = tools->span, blocks = (length + span - 1) / span;
  scalar(*halos)[HALO_SCALARS] = allocated(blocks * sizeof *halos);
#pragma omp parallel if (length * SAMPLE_BYTES >= THREADED_BYTES)
  {
#pragma omp for
    for (size_t block = 0; block < blocks; block++) read_halo(halos[block], row, length, span, block * span);
#pragma omp for nowait
    for (size_t block = 0; block < blocks; block++) {
      loose *start = row + block * span * CHANNELS;
      lift_block(start, start, least(span, length - block * span), halos[block], tools->buffers[omp_get_thread_num()]);
    }
  }
  free(halos);
}

// Takes the even chunk of a last, short block past the odd chunks of the others, or back.
static void move_last_chunk(char *odds, size_t odd_bytes, size_t bytes, void *held) {
  if (bytes == 0) return;
  memcpy(held, INVERSE ? odds : odds + odd_bytes, bytes);
  memmove(INVERSE ? odds : odds + bytes, INVERSE ? odds + bytes : odds, odd_bytes);
  memcpy(INVERSE ? odds + odd_bytes : odds, held, bytes);
}

static void lift_long_row(char *row, size_t length, const row_tools *tools) {
  const size_t chunk = tools->span / 2 * SAMPLE_BYTES, pairs = length / tools->span;
  const size_t last = (length % tools->span + 1) / 2 * SAMPLE_BYTES;
  if (INVERSE) move_last_chunk(row + pairs * chunk, pairs * chunk, last, tools->buffers[0]);
  else lift_blocks((loose *)row, length, tools);
  rearrange((slots){row, 2 * pairs, chunk, chunk}, tools->method, chunk);
  if (INVERSE) lift_blocks((loose *)row, length, tools);
  else move_last_chunk(row + pairs * chunk, pairs * chunk, last, tools->buffers[0]);
}

static void lift_rows(slots rows, row_tools *tools) {
  const size_t length = rows.bytes / SAMPLE_BYTES;
  if (length > tools->span)
    for (size_t row = 0; row < rows.count; row++) lift_long_row(slot_at(rows, row), length, tools);
  else if (length > 1 && tools->method == BY_CYCLES) return follow_cycles(rows, lift_short_row, tools);
  else if (length > 1) {
#pragma omp parallel for if (rows.count * rows.bytes >= THREADED_BYTES)
    for (size_t row = 0; row < rows.count; row++)
      lift_short_row(slot_at(rows, row), slot_at(rows, row), rows.bytes, omp_get_thread_num(), tools);
  }
  rearrange(rows, tools->method, tools->span * SAMPLE_BYTES);
}

static void lift_columns(slots rows, size_t most) {
  if (rows.count < 2) return;
  const size_t threads = rows.count * rows.bytes < THREADED_BYTES ? 1 : omp_get_max_threads();
  const size_t strips = (rows.bytes + threads * most - 1) / (threads * most) * threads;
  const size_t bytes = ((rows.bytes + strips - 1) / strips + LINE - 1) / LINE * LINE;
#pragma omp parallel for if (threads > 1)
  for (size_t left = 0; left < rows.bytes; left += bytes)
    lift_strip((loose *)(rows.start + left), rows.count, rows.stride / sizeof(scalar), least(bytes, rows.bytes - left) / sizeof(scalar));
}

void wavelet(char *data, u64 rows, u64 columns, u32 levels, u32 method, u32 chunk, u32 strip) {
  const int threads = omp_get_max_threads();
  scalar *buffers[threads];
  row_tools tools = {method, 2 * chunk / SAMPLE_BYTES, buffers};
  for (int thread = 0; thread < threads; thread++) buffers[thread] = buffer_for(least(columns, tools.span));
  for (u32 done = 0; done < levels; done++) {
    const u32 level = INVERSE ? levels - 1 - done : done;
    const slots corner = {data, ((rows - 1) >> level) + 1, columns * SAMPLE_BYTES, (((columns - 1) >> level) + 1) * SAMPLE_BYTES};
    if (!INVERSE) lift_columns(corner, strip);
    lift_rows(corner, &tools);
    if (INVERSE) lift_columns(corner, strip);
  }
  for (int thread = 0; thread < threads; thread++) free(buffers[thread]);
}
