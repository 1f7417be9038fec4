// The vectors of precision.h, and the few things about them that each language spells differently.
//
// A kind is f64, f32, u32, i32 or u16, and a width is 1 for a scalar or n for LANES of them.
#ifndef KERNELSMITH_PRECISION_LANES_H
#define KERNELSMITH_PRECISION_LANES_H

#ifndef LANES
#define LANES 1
#endif

#define KS_PASTE_AS_IS(a, b) a##b
#define KS_PASTE(a, b) KS_PASTE_AS_IS(a, b)
#define KS_NAME(a, b) KS_PASTE(KS_PASTE(ks_, a), KS_PASTE(_, b))
#define KS_TYPE(kind, width) KS_NAME(kind, width)
#define KS_CONVERT(kind, width, x) KS_PASTE(KS_CONVERT_, width)(kind, x)
#define KS_CONVERT_1(kind, x) ((KS_TYPE(kind, 1))(x))
#define KS_SPLAT(kind, x) KS_NAME(splat, kind)(x)

#if defined(__OPENCL_VERSION__) || defined(__CUDACC__)
#include <kernelsmith/vectors.h>
#define KS_INLINE DEVICE
#define KS_GLOBAL GLOBAL
#define KS_UNROLLED _Pragma("unroll")
#else
#include <math.h>
#include <string.h>
#define KS_C
#define KS_INLINE static inline __attribute__((always_inline, unused))
#define KS_GLOBAL
#define KS_UNROLLED
#endif
#define KS_LANES KS_UNROLLED for (int ks_at = 0; ks_at < LANES; ks_at++)

#ifdef cl_khr_fp64
#pragma OPENCL EXTENSION cl_khr_fp64 : enable
#endif
#if defined(cl_khr_fp64) || !defined(__OPENCL_VERSION__)
#define KS_IF_DOUBLES(...) __VA_ARGS__
#else
#define KS_IF_DOUBLES(...)
#endif

#if LANES == 1
#define KS_VECTOR(type, name) type name
#define KS_CONVERT_n KS_CONVERT_1
#define KS_LOAD(kind, from) (*(from))
#define KS_STORE(kind, to, value) (*(to) = (value))
#define KS_SELECT(a, b, then, otherwise) (a < b ? then : otherwise)
#elif defined(__OPENCL_VERSION__)
#define KS_VECTOR(type, name) KS_PASTE(type, LANES) name
#define KS_CONVERT_n(kind, x) KS_PASTE(KS_PASTE(convert_, KS_PASTE(KS_OPENCL_, kind)), LANES)(x)
#define KS_OPENCL_f64 double
#define KS_OPENCL_f32 float
#define KS_OPENCL_u32 uint
#define KS_OPENCL_i32 int
#define KS_OPENCL_u16 ushort
#define KS_LOAD(kind, from) LOAD_LANES(LANES, from)
#define KS_STORE(kind, to, value) STORE_LANES(LANES, value, to)
#define KS_SELECT(a, b, then, otherwise) select(otherwise, then, a < b)
#elif defined(__CUDACC__)
#define KS_VECTOR(type, name) kernelsmith::Vector<type, LANES> name
#define KS_CONVERT_n(kind, x) ks_converted<KS_TYPE(kind, 1)>(x)
#define KS_LOAD(kind, from) KS_TYPE(kind, n)::load(from)
#define KS_STORE(kind, to, value) KS_TYPE(kind, n)::store(value, to)
#define KS_SELECT(a, b, then, otherwise) ks_selected(a, b, then, otherwise)
template <class To, class From> DEVICE KS_VECTOR(To, ks_converted)(KS_VECTOR(From, x)) {
  KS_VECTOR(To, result);
  KS_LANES result.lane[ks_at] = To(x.lane[ks_at]);
  return result;
}
template <class Vector> DEVICE Vector ks_selected(Vector a, Vector b, Vector then, Vector otherwise) {
  KS_LANES if (a.lane[ks_at] < b.lane[ks_at]) otherwise.lane[ks_at] = then.lane[ks_at];
  return otherwise;
}
#else
#define KS_VECTOR(type, name) type name __attribute__((vector_size(LANES * sizeof(type))))
#define KS_CONVERT_n(kind, x) __builtin_convertvector(x, KS_TYPE(kind, n))
#define KS_LOAD(kind, from) ({ KS_TYPE(kind, n) ks_loaded; memcpy(&ks_loaded, from, sizeof ks_loaded); ks_loaded; })
#define KS_STORE(kind, to, value) ({ KS_TYPE(kind, n) ks_stored = value; memcpy(to, &ks_stored, sizeof ks_stored); })
#define KS_SELECT(a, b, then, otherwise)                                                                               \
  (__typeof__(a))(((a < b) & (__typeof__(a < b))then) | (~(a < b) & (__typeof__(a < b))otherwise))
#endif

#ifdef __OPENCL_VERSION__
#define KS_UINT uint
#define KS_USHORT ushort
#else
#define KS_UINT unsigned int
#define KS_USHORT unsigned short
#endif

// C makes a vector of a scalar only in arithmetic. Taking away 0 changes nothing, not even -0.
#if defined(KS_C) && LANES > 1
#define KS_SPREAD(kind, x) ((x) - (KS_TYPE(kind, n)){0})
#else
#define KS_SPREAD(kind, x) ((KS_TYPE(kind, n))(x))
#endif
#define KS_IF_LESS(kind, a, b, then, otherwise)                                                                        \
  KS_NAME(if_less, kind)(KS_SPREAD(kind, a), KS_SPREAD(kind, b), KS_SPREAD(kind, then), KS_SPREAD(kind, otherwise))

// A GPU moves up to 16 bytes at once, if it is told that they are aligned.
#ifdef __CUDACC__
#define KS_IS_ALIGNED(address, Vector) ((u64)(address) % alignof(Vector) == 0)
#else
#define KS_IS_ALIGNED(address, Vector) 0
#endif

#define KS_DEFINE_KIND(kind, type, Vector)                                                                             \
  typedef type KS_TYPE(kind, 1);                                                                                       \
  typedef KS_VECTOR(type, Vector);                                                                                     \
  KS_INLINE Vector KS_NAME(splat, kind)(type x) { return KS_SPREAD(kind, x); }                                         \
  KS_INLINE Vector KS_NAME(if_less, kind)(Vector a, Vector b, Vector then, Vector otherwise) {                         \
    return KS_SELECT(a, b, then, otherwise);                                                                           \
  }                                                                                                                    \
  KS_INLINE type KS_NAME(sum, kind)(Vector x) {                                                                        \
    type lanes[LANES], sum = 0;                                                                                        \
    KS_STORE(kind, lanes, x);                                                                                          \
    KS_LANES sum += lanes[ks_at];                                                                                      \
    return sum;                                                                                                        \
  }                                                                                                                    \
  KS_INLINE Vector KS_NAME(load_some, kind)(KS_GLOBAL const type *from, int count) {                                   \
    if (count >= LANES) return KS_IS_ALIGNED(from, Vector) ? *(KS_GLOBAL const Vector *)from : KS_LOAD(kind, from);    \
    type lanes[LANES];                                                                                                 \
    KS_LANES lanes[ks_at] = ks_at < count ? from[ks_at] : 0;                                                           \
    return KS_LOAD(kind, lanes);                                                                                       \
  }                                                                                                                    \
  KS_INLINE void KS_NAME(store_some, kind)(KS_GLOBAL type * to, Vector x, int count) {                                 \
    if (count < LANES) {                                                                                               \
      type lanes[LANES];                                                                                               \
      KS_STORE(kind, lanes, x);                                                                                        \
      KS_LANES if (ks_at < count) to[ks_at] = lanes[ks_at];                                                            \
    } else if (KS_IS_ALIGNED(to, Vector)) *(KS_GLOBAL Vector *)to = x;                                                 \
    else KS_STORE(kind, to, x);                                                                                        \
  }

KS_IF_DOUBLES(KS_DEFINE_KIND(f64, double, ks_f64_n))
KS_DEFINE_KIND(f32, float, ks_f32_n)
KS_DEFINE_KIND(u32, KS_UINT, ks_u32_n)
KS_DEFINE_KIND(u16, KS_USHORT, ks_u16_n)
typedef int ks_i32_1;
typedef KS_VECTOR(int, ks_i32_n);

// The same bits as another type.
#define KS_DEFINE_CAST(name, To, From)                                                                                 \
  KS_INLINE To name(From x) {                                                                                          \
    union { From from; To to; } both = {x};                                                                            \
    return both.to;                                                                                                    \
  }
KS_DEFINE_CAST(ks_bits_1, ks_u32_1, ks_f32_1)
KS_DEFINE_CAST(ks_bits_n, ks_u32_n, ks_f32_n)
KS_DEFINE_CAST(ks_float_1, ks_f32_1, ks_u32_1)
KS_DEFINE_CAST(ks_float_n, ks_f32_n, ks_u32_n)

// The body of a function that gives `value` for each lane of its vector x, which `value` calls `lane`.
#define KS_LANEWISE(to, from, value)                                                                                   \
  KS_TYPE(from, 1) lanes[LANES];                                                                                       \
  KS_TYPE(to, 1) results[LANES];                                                                                       \
  KS_STORE(from, lanes, x);                                                                                            \
  KS_LANES {                                                                                                           \
    const KS_TYPE(from, 1) lane = lanes[ks_at];                                                                        \
    results[ks_at] = value;                                                                                            \
  }                                                                                                                    \
  return KS_LOAD(to, results);

#endif
