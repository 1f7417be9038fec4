// What the C parts share: the names that the GPU's headers use, memory, and each thread's share of a loop.
#pragma once
#include <stdlib.h>

#include "../simd.h"

#ifdef _OPENMP
#include <omp.h>
#else
INLINE int omp_get_thread_num(void) { return 0; }
INLINE int omp_get_num_threads(void) { return 1; }
INLINE int omp_get_max_threads(void) { return 1; }
#endif

#define DEVICE INLINE
typedef uint32_t u32;
typedef uint64_t u64;

// Less work than this is left to one thread.
enum { THREADED_BYTES = 1 << 17 };

static void *allocated(size_t bytes) {
  void *memory = aligned_alloc(LINE, bytes + LINE - bytes % LINE);
  if (!memory) abort();
  return memory;
}
