// What the c device needs from the system and JavaScript cannot reach. Building it also proves that the compiler
// works, and loading it keeps the OpenMP library in memory while kernels come and go.
#include <dlfcn.h>
#include <fenv.h>
#include <stddef.h>

#ifdef _OPENMP
int omp_get_max_threads(void);
void omp_set_num_threads(int);
#endif

#define EXPORT __attribute__((visibility("default")))

static fenv_t host_mode;
static int host_threads;

// Node unloads libraries as it exits, when OpenMP's threads may still be spinning in theirs. So this one stays, and
// with it those that it needs.
__attribute__((constructor)) static void stay_loaded(void) {
  Dl_info self;
  if (dladdr(&host_mode, &self)) dlopen(self.dli_fname, RTLD_NOW | RTLD_NOLOAD | RTLD_NODELETE);
}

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
