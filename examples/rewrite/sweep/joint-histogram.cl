// The joint histogram of two 8-bit images, from which registration works out their mutual information.
// A thread takes one pixel, and counts it in the row of its fixed value and the column of its moving value.
#include <kernelsmith/gpu.h>

#define BINS 32

// kernelsmith: sweep bins, moving
KERNEL void joint_histogram(GLOBAL u32 *bins, GLOBAL const u8 *fixed, GLOBAL const u8 *moving, int pixels) {
  const int i = INDEX(0);
  if (i >= pixels) return;
  const int row = fixed[i] * BINS / 256;
  const int column = moving[i] * BINS / 256;
  ATOMIC_ADD(&bins[row * BINS + column], 1u);
}
