// CUDA's device language, for the host's compiler.
#pragma once
#pragma GCC system_header
#include "cuda/atomics.h"
#include "cuda/intrinsics.h"
#include "cuda/maths.h"
#include "cuda/vectors.h"
#include "cuda/warp.h"
#ifdef KS_USES_HALF
#include "cuda/half.h"
#endif
#ifdef KS_USES_GROUPS
#include "cuda/groups.h"
#endif

extern const uint3 threadIdx asm("ks_thread"), blockIdx asm("ks_group");
// Unlike a dim3 it has no constructor, so the compiler knows that it is constant.
struct ks_sides : uint3 {};
extern const ks_sides blockDim asm("ks_group_sides"), gridDim asm("ks_grid_sides");
constexpr int warpSize = 32;

inline void __syncthreads(ks::Place at = {}) { ks_barrier(false, at.file, at.line); }
inline int __syncthreads_count(int yes, ks::Place at = {}) { return ks_barrier(yes, at.file, at.line).ayes; }
inline int __syncthreads_or(int yes, ks::Place at = {}) { return ks_barrier(yes, at.file, at.line).ayes > 0; }
inline int __syncthreads_and(int yes, ks::Place at = {}) { return ks_barrier(!yes, at.file, at.line).ayes == 0; }

// One thread runs at a time, so only the compiler could reorder anything.
inline void __threadfence() { asm volatile("" ::: "memory"); }
inline void __threadfence_block() { __threadfence(); }
inline void __threadfence_system() { __threadfence(); }
inline void __nanosleep(unsigned) { __threadfence(); }

inline void __trap(ks::Place at = {}) { ks_trap("the kernel called __trap", at.file, at.line); }
inline void __builtin_assume(bool) {}

#define __CUDACC__ 1
#define __CUDACC_RTC__ 1
#define __CUDACC_VER_MAJOR__ 12
#define __CUDACC_VER_MINOR__ 0
#define __global__
#define __host__
#define __grid_constant__
#define __forceinline__ inline
#define __noinline__
#define __maxnreg__(count)
#define __align__(bytes) __attribute__((aligned(bytes)))
#define __builtin_align__ __align__
#define memcpy ks_memcpy
#define memset ks_memset
#ifdef NDEBUG
#define assert(truth) ((void)0)
#else
#define assert(truth) ((truth) ? (void)0 : ks_trap("the assertion " #truth " failed", __FILE__, __LINE__))
#endif
