// Vectors with arithmetic, for OpenCL and CUDA. `lanes` is 1, 2, 4, 8 or 16.
//
// VECTOR_OF(type, lanes)          The type, for float, double or int. A scalar in an expression goes to every lane.
// LOAD_LANES(lanes, from)         Loads from elements that need no more than their own alignment.
// STORE_LANES(lanes, value, to)   Stores likewise. Where the address is aligned to the whole vector, cast the pointer
//                                 instead: a GPU then moves up to 16 bytes at once.
#ifndef KERNELSMITH_VECTORS_H
#define KERNELSMITH_VECTORS_H
#include <kernelsmith/gpu.h>

#ifdef __OPENCL_VERSION__
#define KS_JOIN(a, b) a##b
#define VECTOR_OF(type, lanes) KS_JOIN(type, lanes)
#define LOAD_LANES(lanes, from) KS_JOIN(vload, lanes)(0, from)
#define STORE_LANES(lanes, value, to) KS_JOIN(vstore, lanes)(value, 0, to)
#define float1 float
#define double1 double
#define int1 int
#define vload1(offset, from) (*(from))
#define vstore1(value, offset, to) (*(to) = (value))
#else
#define VECTOR_OF(type, lanes) kernelsmith::Vector<type, lanes>::Type
#define LOAD_LANES(lanes, from) kernelsmith::Vector<decltype(+*(from)), lanes>::load(from)
#define STORE_LANES(lanes, value, to) kernelsmith::Vector<decltype(+*(to)), lanes>::store(value, to)

namespace kernelsmith {

#define KS_EACH _Pragma("unroll") for (int at = 0; at < lanes; at++)
#define KS_OPERATOR(sign)                                                                                              \
  __device__ Vector &operator sign##=(Vector other) {                                                                  \
    KS_EACH lane[at] sign## = other.lane[at];                                                                          \
    return *this;                                                                                                      \
  }                                                                                                                    \
  friend __device__ Vector operator sign(Vector a, Vector b) { return a sign## = b; }

template <class T, int lanes> struct alignas(lanes * sizeof(T) < 16 ? lanes * sizeof(T) : 16) Vector {
  typedef Vector Type;
  T lane[lanes];

  Vector() = default;
  __device__ Vector(T value) { KS_EACH lane[at] = value; }
  KS_OPERATOR(+) KS_OPERATOR(-) KS_OPERATOR(*) KS_OPERATOR(/)
  KS_OPERATOR(&) KS_OPERATOR(|) KS_OPERATOR(<<) KS_OPERATOR(>>)
  __device__ Vector operator-() const { return *this * T(-1); }

  static __device__ Vector load(const T *from) {
    Vector value;
    KS_EACH value.lane[at] = from[at];
    return value;
  }
  static __device__ void store(Vector value, T *to) { KS_EACH to[at] = value.lane[at]; }
};

template <class T> struct Vector<T, 1> {
  typedef T Type;
  static __device__ T load(const T *from) { return *from; }
  static __device__ void store(T value, T *to) { *to = value; }
};

} // namespace kernelsmith
#endif

#endif
