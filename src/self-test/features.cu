// One kernel for each feature of the cuda device that only a real GPU can prove. checks.ts launches them.
#ifdef HALF
#include <cuda_fp16.h>
#endif

__device__ int place() { return blockIdx.x * blockDim.x + threadIdx.x; }

struct Line {
  char sign;
  double slope;
};

namespace shapes {
template <class T, int STEP> __global__ void line(T *out, Line line, int offset) {
  out[place()] = line.sign * line.slope * STEP * place() + offset;
}
} // namespace shapes

__constant__ float table[4];

__global__ void look_up(float *out) { out[place()] = table[place() % 4]; }

__global__ void reverse(float *out, int words) {
  extern __shared__ float staged[];
  staged[words - 1 - threadIdx.x] = place();
  __syncthreads();
  out[place()] = staged[words - blockDim.x + threadIdx.x];
}

__global__ void add_place(float *out) { out[place()] += place(); }

#ifdef HALF
__global__ void round_to_half(float *out) { out[place()] = __half2float(__float2half(2048 + place())); }
#endif

// Far from the array, this causes an error that a GPU's context does not recover from.
__global__ void stray(float *out, int is_far) { out[is_far * (1ll << 42) + place()] = place(); }

__global__ void spin(float *out, int rounds) {
  float value = place();
  for (int round = 0; round < rounds; round++) value = value * 0.5f + 0.5f * place();
  out[place()] = value;
}
