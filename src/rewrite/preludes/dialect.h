#if defined(__OPENCL_VERSION__) || defined(__OPENCL_C_VERSION__)
#define KS_FUNCTION static inline
#define KS_GLOBAL __global
#else
#define KS_FUNCTION static __device__ inline
#define KS_GLOBAL
#endif
