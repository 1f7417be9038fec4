// The two-point angular correlation of two sets of points on the unit sphere: a histogram of the angles of all pairs.
// A thread pairs `per_thread` consecutive points of the first set with every point of the second.
#include <kernelsmith/gpu.h>

#define BINS 16

// `edges` holds the cosine of the angle at which each bin begins, so it falls.
// kernelsmith: coalesce
KERNEL void tpacf(GLOBAL u32 *histogram, GLOBAL const float *x, GLOBAL const float *y, GLOBAL const float *z,
                  GLOBAL const float *rx, GLOBAL const float *ry, GLOBAL const float *rz, GLOBAL const float *edges,
                  int threads, int per_thread, int others) {
  const int thread = INDEX(0);
  if (thread >= threads) return;
  u32 counts[BINS];
  for (int bin = 0; bin < BINS; bin++) counts[bin] = 0;
  for (int i = 0; i < per_thread; i++) {
    const float px = x[thread * per_thread + i];
    const float py = y[thread * per_thread + i];
    const float pz = z[thread * per_thread + i];
    for (int j = 0; j < others; j++) {
      const float cosine = px * rx[j] + py * ry[j] + pz * rz[j];
      int low = 0, high = BINS;
      while (high - low > 1) {
        const int middle = (low + high) / 2;
        if (cosine > edges[middle]) high = middle;
        else low = middle;
      }
      counts[low]++;
    }
  }
  for (int bin = 0; bin < BINS; bin++) ATOMIC_ADD(&histogram[bin], counts[bin]);
}
