// Adds up an array in one launch. Each group leaves a partial sum and takes a ticket, and the group that gets the last
// ticket adds up the partial sums.
//
// GROUP  Threads in a group, a power of two.
// TREE   How a group adds up its threads' values.
//        1  Every second thread adds its neighbour's, then every fourth, and so on. Warps diverge.
//        2  The same pairs, by the first threads. Their strides double, so banks conflict.
//        3  The first half adds the second half's.
//        4  Each warp adds up its own with shuffles.
__device__ unsigned tickets;

// Thread 0 gets the sum.
__device__ float sum_in_group(float value) {
  __shared__ float sums[GROUP];
  const int thread = threadIdx.x;
#if TREE == 4
  for (int step = 16; step > 0; step /= 2) value += __shfl_down_sync(~0u, value, step);
  if (thread % 32 == 0) sums[thread / 32] = value;
  __syncthreads();
  for (int warp = 1; thread == 0 && warp < GROUP / 32; warp++) value += sums[warp];
  return value;
#else
  sums[thread] = value;
  for (int step = 1; step < GROUP; step *= 2) {
    __syncthreads();
#if TREE == 1
    if (thread % (2 * step) == 0) sums[thread] += sums[thread + step];
#elif TREE == 2
    const int at = 2 * step * thread;
    if (at < GROUP) sums[at] += sums[at + step];
#else
    const int half = GROUP / (2 * step);
    if (thread < half) sums[thread] += sums[thread + half];
#endif
  }
  return thread == 0 ? sums[0] : 0;
#endif
}

__global__ void reduce(float *total, volatile float *partial, const float *values, int count) {
  __shared__ bool is_last;
  const int at = blockIdx.x * GROUP + threadIdx.x;
  float sum = sum_in_group(at < count ? values[at] : 0);
  if (threadIdx.x == 0) {
    partial[blockIdx.x] = sum;
    // Without the fence, the last group could see the ticket before it sees the sum.
    __threadfence();
    // The count wraps around to 0, ready for the next launch.
    is_last = atomicInc(&tickets, gridDim.x - 1) == gridDim.x - 1;
  }
  __syncthreads();
  if (!is_last) return;
  sum = 0;
  for (int group = threadIdx.x; group < gridDim.x; group += GROUP) sum += partial[group];
  sum = sum_in_group(sum);
  if (threadIdx.x == 0) *total = sum;
}
