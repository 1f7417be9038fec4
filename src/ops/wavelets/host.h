// Lets C include the headers that it shares with GPUs.
#pragma once
#include "../threads.h"

#define DEVICE INLINE
typedef uint32_t u32;
typedef uint64_t u64;

// Less work than this is left to one thread.
enum { THREADED_BYTES = 1 << 17 };
