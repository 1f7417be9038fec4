// What the suite's GPU kernels share. A group has block_size_x threads, by block_size_y and block_size_z.
#ifndef SUITE_TILES_H
#define SUITE_TILES_H
#include <kernelsmith/precision.h>

#ifndef block_size_y
#define block_size_y 1
#endif
#ifndef block_size_z
#define block_size_z 1
#endif
#define GROUP_SIZE (block_size_x * block_size_y * block_size_z)
// A thread's number in its group.
#define RANK ((int)(THREAD(0) + block_size_x * (THREAD(1) + block_size_y * THREAD(2))))

#define PRAGMA(text) _Pragma(#text)
#define UNROLLED_BY(factor) PRAGMA(unroll factor)
#define EACH(index, count) PRAGMA(unroll) for (int index = 0; index < (count); index++)
// Deals the numbers below `count` out to the group's threads.
#define TOGETHER(index, count) for (int index = RANK; index < (count); index += GROUP_SIZE)
// Where a thread's vector starts along x, if each thread has `items` of them, a group's width apart.
#define VECTOR_AT(item, items) ((int)((GROUP(0) * (items) + (item)) * block_size_x + THREAD(0)) * LANES)
#define CEILING(a, b) (((a) + (b) - 1) / (b))

typedef VECTOR(float32) floats;

// Leaves the sum of every thread's `value` in parts[0]. The group's size must be a power of two.
#define SUM_OVER_GROUP(parts, value)                                                                                   \
  parts[RANK] = value;                                                                                                 \
  BARRIER();                                                                                                           \
  for (int half_left = GROUP_SIZE / 2; half_left > 0; half_left /= 2) {                                                \
    if (RANK < half_left) parts[RANK] += parts[RANK + half_left];                                                      \
    BARRIER();                                                                                                         \
  }

#endif
