// The limit for a transposition: every thread copies its share of the same bytes.
//
// STREAM  0 calls the C library's memcpy. 1 is a loop of streaming stores, which is faster on some machines.
#include <stddef.h>
#include <string.h>
#if defined(__SSE2__)
#include <immintrin.h>
#endif

#ifdef _OPENMP
int omp_get_num_threads(void), omp_get_thread_num(void);
#else
#define omp_get_num_threads() 1
#define omp_get_thread_num() 0
#endif

void copy(float *dst, const float *src, size_t count) {
#pragma omp parallel
  {
    const size_t lines = count / 16, threads = omp_get_num_threads(), thread = omp_get_thread_num();
    const size_t start = 16 * (lines * thread / threads), end = 16 * (lines * (thread + 1) / threads);
#if STREAM && defined(__AVX__)
    for (size_t i = start; i < end; i += 8) _mm256_stream_ps(dst + i, _mm256_load_ps(src + i));
    _mm_sfence();
#else
    memcpy(dst + start, src + start, (end - start) * sizeof *dst);
#endif
  }
}
