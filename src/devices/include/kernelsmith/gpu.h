// Lets one kernel serve OpenCL and CUDA. An axis is 0, 1 or 2.
#ifndef KERNELSMITH_GPU_H
#define KERNELSMITH_GPU_H

#ifdef __OPENCL_VERSION__
#define KERNEL kernel
// PoCL 3.1 gives a function that is not inlined a copy of its own of a group's array.
#define DEVICE static inline __attribute__((always_inline))
#define GLOBAL global
#define CONSTANT constant
// SHARED declares an array in a group's memory, and IN_SHARED qualifies a pointer to one.
#define SHARED local
#define IN_SHARED local
#define THREAD(axis) ((u32)get_local_id(axis))
#define THREADS(axis) ((u32)get_local_size(axis))
#define GROUP(axis) ((u32)get_group_id(axis))
#define GROUPS(axis) ((u32)get_num_groups(axis))
#define BARRIER() barrier(CLK_LOCAL_MEM_FENCE | CLK_GLOBAL_MEM_FENCE)
#define FENCE() mem_fence(CLK_GLOBAL_MEM_FENCE)
#define ATOMIC_OR(address, bits) atomic_or(address, bits)
#define ATOMIC_ADD(address, amount) atomic_add(address, amount)
typedef ulong u64;
#else
#define KERNEL extern "C" __global__
#define DEVICE static __device__ inline
#define GLOBAL
#define CONSTANT const
#define SHARED __shared__
#define IN_SHARED
#define ALONG(vector, axis) ((axis) == 0 ? vector.x : (axis) == 1 ? vector.y : vector.z)
#define THREAD(axis) ALONG(threadIdx, axis)
#define THREADS(axis) ALONG(blockDim, axis)
#define GROUP(axis) ALONG(blockIdx, axis)
#define GROUPS(axis) ALONG(gridDim, axis)
#define BARRIER() __syncthreads()
#define FENCE() __threadfence()
#define ATOMIC_OR(address, bits) atomicOr(address, bits)
#define ATOMIC_ADD(address, amount) atomicAdd(address, amount)
#define restrict __restrict__
typedef unsigned long long u64;
#endif

typedef unsigned char u8;
typedef unsigned short u16;
typedef unsigned int u32;

// Adds to a float in global memory, atomically.
DEVICE void atomic_add_float(GLOBAL float *address, float amount) {
#ifdef __OPENCL_VERSION__
  volatile global u32 *bits = (volatile global u32 *)address;
  for (u32 seen = *bits, expected = ~seen; seen != expected;) {
    expected = seen;
    seen = atomic_cmpxchg(bits, expected, as_uint(as_float(expected) + amount));
  }
#else
  atomicAdd(address, amount);
#endif
}

// A thread's place in the whole launch, and the launch's size.
#define INDEX(axis) (GROUP(axis) * THREADS(axis) + THREAD(axis))
#define EXTENT(axis) (GROUPS(axis) * THREADS(axis))

#endif
