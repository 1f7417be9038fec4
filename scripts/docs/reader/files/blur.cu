__constant__ float weights[3];

namespace filters {
template <typename Real, int Radius> __global__ void blur(Real *out, const Real *in) {
  extern __shared__ float tile[];
  const int first = blockIdx.x * blockDim.x, count = gridDim.x * blockDim.x;
  for (int at = threadIdx.x; at < blockDim.x + 2 * Radius; at += blockDim.x) tile[at] = in[(first + at) % count];
  __syncthreads();
  Real sum = 0;
  for (int tap = 0; tap < 3; tap++) sum += weights[tap] * tile[threadIdx.x + tap * Radius];
  out[first + threadIdx.x] = sum;
}
}
