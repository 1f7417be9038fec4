// What the c device needs from the system and JavaScript cannot reach. Building it also proves that the compiler
// works, and loading it keeps the OpenMP library in memory while kernels come and go.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <fenv.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/mman.h>

#ifdef _OPENMP
int omp_get_max_threads(void);
void omp_set_num_threads(int);
#endif

#define EXPORT __attribute__((visibility("default")))

// The size of a huge page, and a multiple of every usual page size.
enum { FENCE = 2 << 20 };

static fenv_t host_mode;
static int host_threads;

// Node unloads libraries as it exits, when OpenMP's threads may still be spinning in theirs. So this one stays, and
// with it those that it needs.
__attribute__((constructor)) static void stay_loaded(void) {
  Dl_info self;
  if (dladdr(&host_mode, &self)) dlopen(self.dli_fname, RTLD_NOW | RTLD_NOLOAD | RTLD_NODELETE);
}

static size_t fenced_length(size_t bytes) { return (bytes + FENCE - 1) / FENCE * FENCE + 2 * (size_t)FENCE; }

// Page-aligned memory between two fences, so that a kernel that strays faults at once and harms nothing.
EXPORT void *allocate(size_t bytes) {
  const size_t length = fenced_length(bytes);
  char *region = mmap(NULL, length + FENCE, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (region == MAP_FAILED) return NULL;
  // Only the aligned part is kept, so that `release` can tell where it is.
  const size_t slack = FENCE - (uintptr_t)region % FENCE;
  munmap(region, slack);
  if (slack < FENCE) munmap(region + slack + length, FENCE - slack);
  char *start = region + slack + FENCE;
  if (mprotect(start, bytes, PROT_READ | PROT_WRITE) != 0) {
    munmap(start - FENCE, length);
    return NULL;
  }
#ifdef MADV_HUGEPAGE
  if (bytes >= 2 * FENCE) madvise(start, bytes, MADV_HUGEPAGE);
#endif
  return start;
}

EXPORT void release(char *start, size_t bytes) { munmap(start - FENCE, fenced_length(bytes)); }

EXPORT size_t mode_size(void) { return sizeof(fenv_t); }

// Loading a library that was built with -ffast-math can turn on flush-to-zero for the whole process. So each kernel
// has its own floating-point mode, in force only while it runs.
EXPORT void remember_host(void) {
  fegetenv(&host_mode);
#ifdef _OPENMP
  host_threads = omp_get_max_threads();
#endif
}

EXPORT void capture_mode(fenv_t *mode) { fegetenv(mode); }

EXPORT void enter_mode(const fenv_t *mode) { fesetenv(mode); }

EXPORT void leave_mode(void) { fesetenv(&host_mode); }

// Undoes what an earlier kernel did to the OpenMP team.
EXPORT void reset_team(const fenv_t *mode) {
#ifdef _OPENMP
  omp_set_num_threads(host_threads);
#pragma omp parallel
#endif
  fesetenv(mode);
}
