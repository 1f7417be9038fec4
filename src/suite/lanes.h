// What the suite's C kernels share.
#pragma once
#include <kernelsmith/precision.h>
#include <stdlib.h>

// Kernel Tuner compiles C as C++.
#ifdef __cplusplus
#define restrict __restrict__
#endif

#define INLINE static inline __attribute__((always_inline))
#define EACH(index, count) _Pragma("GCC unroll 64") for (int index = 0; index < (count); index++)
#define PRAGMA(text) _Pragma(#text)
#define UNROLLED_BY(factor) PRAGMA(GCC unroll factor)
#define NOT_UNROLLED UNROLLED_BY(1)

typedef VECTOR(float32) floats;

INLINE int least(int a, int b) { return a < b ? a : b; }
