// OpenMP's threads wait for each other by spinning. While another process has one of the cores, each wait costs a slice
// of the scheduler's time, which is many times a small transform. So after such a run, one thread works alone a while.
#pragma once
#include <stdint.h>
#include <time.h>

// A smaller loss may be only the waking of the team.
enum { LEAST_LOSS_NS = 1000000, LONGEST_ALONE_NS = 200000000, ALONE_PER_LOSS = 10 };

static int64_t alone_until;

static inline int64_t nanoseconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec * INT64_C(1000000000) + now.tv_nsec;
}

static inline int is_crowded(int64_t now) { return now < __atomic_load_n(&alone_until, __ATOMIC_RELAXED); }

// `alone` is how long one thread would have taken over the run that has just ended.
static inline void note_run(int64_t started, int64_t alone) {
  const int64_t now = nanoseconds(), loss = now - started - alone, pause = ALONE_PER_LOSS * loss;
  if (loss < LEAST_LOSS_NS || loss < alone / 2) return;
  __atomic_store_n(&alone_until, now + (pause < LONGEST_ALONE_NS ? pause : LONGEST_ALONE_NS), __ATOMIC_RELAXED);
}
