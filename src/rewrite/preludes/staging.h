#if defined(__OPENCL_VERSION__) || defined(__OPENCL_C_VERSION__)
#define KS_SHARED __local
#define KS_BARRIER() barrier(CLK_LOCAL_MEM_FENCE | CLK_GLOBAL_MEM_FENCE)
#define KS_THREAD (int)((get_local_id(2) * get_local_size(1) + get_local_id(1)) * get_local_size(0) + get_local_id(0))
#define KS_THREADS (int)(get_local_size(0) * get_local_size(1) * get_local_size(2))
#define KS_THREAD_X (int)get_local_id(0)
#define KS_NOTHING(type) (type){0}
#define KS_ZERO(type) (type)(0)
#else
#define KS_SHARED __shared__
#define KS_BARRIER() __syncthreads()
#define KS_THREAD (int)((threadIdx.z * blockDim.y + threadIdx.y) * blockDim.x + threadIdx.x)
#define KS_THREADS (int)(blockDim.x * blockDim.y * blockDim.z)
#define KS_THREAD_X (int)threadIdx.x
#define KS_NOTHING(type) type()
#define KS_ZERO(type) type()
#endif

// A tile has a row for each thread, or one for all. Rows have an odd length, which spreads a column over the banks.
#define KS_TILE(staged, type, tile, rows, width)                 \
  KS_SHARED type tile[staged ? rows : 1][staged ? (width) | 1 : 1]; \
  KS_SHARED int tile##_starts[staged ? rows : 1]

// Says where in its array a row starts. An idle thread wants none, but helps to move those of the others.
#define KS_NOWHERE (-0x7fffffff - 1)
#define KS_OWN_ROW(tile, wanted, start) tile##_starts[KS_THREAD] = (wanted) ? (int)(start) : KS_NOWHERE
// All the threads that want a common row store the same number.
#define KS_COMMON_ROW(tile, wanted, start)             \
  do {                                                 \
    if (KS_THREAD == 0) tile##_starts[0] = KS_NOWHERE; \
    KS_BARRIER();                                      \
    if (wanted) tile##_starts[0] = (int)(start);       \
  } while (0)

// Neighbouring threads move neighbouring elements: of each row, `count` after `skipped`, and none from `limit` on.
#define KS_MOVE(tile, rows, width, skipped, count, limit, statement)                                           \
  for (int ks_cell = KS_THREAD; ks_cell < (rows) * (width); ks_cell += KS_THREADS) {                           \
    const int ks_row = ks_cell / (width), ks_column = ks_cell % (width), ks_start = tile##_starts[ks_row];     \
    const unsigned ks_at = (unsigned)ks_start + (unsigned)(skipped) + ks_column;                               \
    if (ks_start != KS_NOWHERE && ks_column < (count) && (int)ks_at >= 0 && (int)ks_at < (limit)) statement; \
  }
#define KS_UNLIMITED 0x7fffffff
#define KS_LOAD(tile, array, rows, width, skipped, count, limit) \
  KS_MOVE(tile, rows, width, skipped, count, limit, tile[ks_row][ks_column] = array[ks_at])
#define KS_STORE(tile, array, rows, width, skipped, count, limit) \
  KS_MOVE(tile, rows, width, skipped, count, limit, array[ks_at] = tile[ks_row][ks_column])

#define KS_EITHER(staged, in_tile, in_array) KS_EITHER_AT(staged)(in_tile, in_array)
#define KS_EITHER_AT(staged) KS_EITHER_##staged
#define KS_EITHER_0(in_tile, in_array) in_array
#define KS_EITHER_1(in_tile, in_array) in_tile

KS_FUNCTION int ks_least(int a, int b) { return a < b ? a : b; }
