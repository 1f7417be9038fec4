// Groups of one thread, `stride` words apart, each read one word over and over. Every word holds its own index, so each
// read waits for the last, and is a transaction of its own.
#include <kernelsmith/gpu.h>

KERNEL void chase(GLOBAL u32 *ends, volatile GLOBAL const u32 *words, u32 stride, u32 steps) {
  u32 at = GROUP(0) * stride;
  for (u32 step = 0; step < steps; step++) at = words[at];
  ends[GROUP(0)] = at / stride;
}
