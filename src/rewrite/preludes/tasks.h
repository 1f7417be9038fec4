#if defined(__OPENCL_VERSION__) || defined(__OPENCL_C_VERSION__)
typedef size_t ks_size;
typedef ulong ks_mask;
#define KS_ASK(opencl, cuda, axis) opencl(axis)
#else
typedef unsigned ks_size;
typedef unsigned long long ks_mask;
#define KS_ASK(opencl, cuda, axis) ((axis) == 0 ? cuda.x : (axis) == 1 ? cuda.y : cuda.z)
#endif

// A group's x runs over tasks, and its y and z are the x and y of one task's group. If it holds fewer than all the tasks,
// neighbouring groups hold the rest.
KS_FUNCTION ks_size ks_lanes(void) { return KS_ASK(get_local_size, blockDim, 0); }
KS_FUNCTION ks_size ks_parts(int axis) { return axis == 0 ? SWEEP_TASKS / ks_lanes() : 1; }
KS_FUNCTION ks_size ks_task(void) {
  return KS_ASK(get_group_id, blockIdx, 0) % ks_parts(0) * ks_lanes() + KS_ASK(get_local_id, threadIdx, 0);
}
KS_FUNCTION ks_size ks_task_thread(int axis) { return axis < 2 ? KS_ASK(get_local_id, threadIdx, axis + 1) : 0; }
KS_FUNCTION ks_size ks_task_threads(int axis) { return axis < 2 ? KS_ASK(get_local_size, blockDim, axis + 1) : 1; }
KS_FUNCTION ks_size ks_task_group(int axis) { return KS_ASK(get_group_id, blockIdx, axis) / ks_parts(axis); }
KS_FUNCTION ks_size ks_task_groups(int axis) { return KS_ASK(get_num_groups, gridDim, axis) / ks_parts(axis); }
KS_FUNCTION ks_size ks_task_index(int axis) { return ks_task_group(axis) * ks_task_threads(axis) + ks_task_thread(axis); }
KS_FUNCTION ks_size ks_task_extent(int axis) { return ks_task_groups(axis) * ks_task_threads(axis); }

// Where this task has an element of an interleaved array.
#define KS_OWN(index) ((ks_size)(index) * SWEEP_TASKS + ks_task())
