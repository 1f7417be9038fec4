// OpenMP's counts, also for a compiler without it, and memory for a thread's own use.
#pragma once
#include <stdlib.h>

#include "simd.h"

#ifdef _OPENMP
int omp_get_max_threads(void), omp_get_num_threads(void), omp_get_thread_num(void);
#else
#define omp_get_max_threads() 1
#define omp_get_num_threads() 1
#define omp_get_thread_num() 0
#endif

// Starts on a line, and has at least one byte more than was asked for.
static inline void *allocated(size_t bytes) {
  void *memory = aligned_alloc(LINE, bytes + LINE - bytes % LINE);
  if (!memory) abort();
  return memory;
}
