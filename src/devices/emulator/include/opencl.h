// OpenCL C 1.2, for the host's C++ compiler. What C++ cannot express is rewritten by translate/opencl.ts.
#pragma once
#pragma GCC system_header
#include "opencl/conversions.h"
#include "opencl/integers.h"
#include "opencl/maths.h"
#include "opencl/memory.h"
#include "opencl/relations.h"
#include "opencl/shifts.h"

using intptr_t = long;
using uintptr_t = ulong;
using cl_mem_fence_flags = uint;

namespace ks {

inline size along(const Triple &triple, uint axis, size otherwise) {
  return axis == 0 ? triple.x : axis == 1 ? triple.y : axis == 2 ? triple.z : otherwise;
}

} // namespace ks

inline uint get_work_dim() { return ks_dimensions; }
inline size_t get_local_id(uint axis) { return ks::along(ks_thread, axis, 0); }
inline size_t get_group_id(uint axis) { return ks::along(ks_group, axis, 0); }
inline size_t get_local_size(uint axis) { return ks::along(ks_group_sides, axis, 1); }
inline size_t get_num_groups(uint axis) { return ks::along(ks_grid_sides, axis, 1); }
inline size_t get_global_id(uint axis) { return get_group_id(axis) * get_local_size(axis) + get_local_id(axis); }
inline size_t get_global_size(uint axis) { return get_num_groups(axis) * get_local_size(axis); }
inline size_t get_global_offset(uint) { return 0; }
inline size_t get_enqueued_local_size(uint axis) { return get_local_size(axis); }
inline size_t get_local_linear_id() {
  return ks_thread.x + ks_group_sides.x * (ks_thread.y + ks_group_sides.y * ks_thread.z);
}

inline size_t get_global_linear_id() {
  return get_global_id(0) + get_global_size(0) * (get_global_id(1) + get_global_size(1) * get_global_id(2));
}

inline void barrier(cl_mem_fence_flags, ks::Place at = {}) { ks_barrier(false, at.file, at.line); }
inline void work_group_barrier(cl_mem_fence_flags flags, ks::Place at = {}) { barrier(flags, at); }

// One thread runs at a time, so only the compiler could reorder anything.
inline void mem_fence(cl_mem_fence_flags) { asm volatile("" ::: "memory"); }
inline void read_mem_fence(cl_mem_fence_flags flags) { mem_fence(flags); }
inline void write_mem_fence(cl_mem_fence_flags flags) { mem_fence(flags); }

// The group's threads share a copy among them, and waiting for it is a barrier.
using event_t = ks::u64;

template <class T> event_t async_work_group_copy(T *to, const T *from, size_t count, event_t) {
  const size_t threads = get_local_size(0) * get_local_size(1) * get_local_size(2);
  for (size_t at = get_local_linear_id(); at < count; at += threads) to[at] = from[at];
  return 0;
}

inline void wait_group_events(int, event_t *, ks::Place at = {}) { barrier(0, at); }

inline ks::Half operator""h(long double value) { return double(value); }

#undef __cplusplus
#define __OPENCL_VERSION__ 120
#define __OPENCL_C_VERSION__ 120
#define __ENDIAN_LITTLE__ 1
#define CL_VERSION_1_0 100
#define CL_VERSION_1_1 110
#define CL_VERSION_1_2 120
#define CLK_LOCAL_MEM_FENCE 1
#define CLK_GLOBAL_MEM_FENCE 2
#define cl_khr_fp16 1
#define cl_khr_fp64 1
#define cl_khr_byte_addressable_store 1
#define cl_khr_global_int32_base_atomics 1
#define cl_khr_global_int32_extended_atomics 1
#define cl_khr_local_int32_base_atomics 1
#define cl_khr_local_int32_extended_atomics 1
#define cl_khr_int64_base_atomics 1
#define cl_khr_int64_extended_atomics 1
#define MAXFLOAT FLT_MAX
#define HALF_MAX ks::Half(65504)
#define HALF_MIN ks::Half(0x1p-14)
#define HALF_EPSILON ks::Half(0x1p-10)
#define M_E_F ((float)M_E)
#define M_LOG2E_F ((float)M_LOG2E)
#define M_LOG10E_F ((float)M_LOG10E)
#define M_LN2_F ((float)M_LN2)
#define M_LN10_F ((float)M_LN10)
#define M_PI_F ((float)M_PI)
#define M_PI_2_F ((float)M_PI_2)
#define M_PI_4_F ((float)M_PI_4)
#define M_1_PI_F ((float)M_1_PI)
#define M_2_PI_F ((float)M_2_PI)
#define M_2_SQRTPI_F ((float)M_2_SQRTPI)
#define M_SQRT2_F ((float)M_SQRT2)
#define M_SQRT1_2_F ((float)M_SQRT1_2)
#define vec_step(...) ks::room_of<__typeof__(__VA_ARGS__)>
