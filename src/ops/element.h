// ELEMENT_BYTES  1, 2, 4, 8 or 16. `element` is a type of that size, in OpenCL and in CUDA.
#include <kernelsmith/gpu.h>

#if ELEMENT_BYTES == 1
typedef u8 element;
#elif ELEMENT_BYTES == 2
typedef u16 element;
#elif ELEMENT_BYTES == 4
typedef u32 element;
#elif ELEMENT_BYTES == 8
typedef u64 element;
#elif ELEMENT_BYTES == 16
typedef uint4 element;
#endif
