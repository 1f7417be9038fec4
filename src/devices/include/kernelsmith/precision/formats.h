// The formats of precision.h: what each is kept and computed in, and the conversions between the two.
#ifndef KERNELSMITH_PRECISION_FORMATS_H
#define KERNELSMITH_PRECISION_FORMATS_H
#include <kernelsmith/precision/lanes.h>

// A precision's name is only ever pasted, since OpenCL has a type float16, which is sixteen floats.
#define KS_FORMAT(P) KS_PASTE(KS_FORMAT_, P)
#define KS_FORMAT_float64 f64
#define KS_FORMAT_double f64
#define KS_FORMAT_float32 f32
#define KS_FORMAT_float f32
#define KS_FORMAT_float16 f16
#define KS_FORMAT_half f16
#define KS_FORMAT___half f16
#define KS_FORMAT_bfloat16 b16
#define KS_FORMAT___nv_bfloat16 b16

#define KS_REAL(P) KS_PASTE(KS_REAL_, KS_FORMAT(P))
#define KS_REAL_f64 f64
#define KS_REAL_f32 f32
#define KS_REAL_f16 f32
#define KS_REAL_b16 f32

#define KS_KEPT(P) KS_PASTE(KS_KEPT_, KS_FORMAT(P))
#define KS_KEPT_f64 f64
#define KS_KEPT_f32 f32
#define KS_KEPT_f16 u16
#define KS_KEPT_b16 u16

#define KS_WIDEN(P, width, x) KS_NAME(KS_PASTE(widen_, KS_FORMAT(P)), width)(x)
#define KS_NARROW(P, width, x) KS_NAME(KS_PASTE(narrow_, KS_FORMAT(P)), width)(KS_CONVERT(KS_REAL(P), width, x))

#define KS_BELOW_1(a, b, then, otherwise) ((a) < (b) ? (then) : (otherwise))
#define KS_BELOW_n(a, b, then, otherwise) KS_IF_LESS(u32, a, b, then, otherwise)

#define KS_DEFINE_WHOLE(kind, w)                                                                                       \
  KS_INLINE ks_##kind##_##w ks_widen_##kind##_##w(ks_##kind##_##w x) { return x; }                                     \
  KS_INLINE ks_##kind##_##w ks_narrow_##kind##_##w(ks_##kind##_##w x) { return x; }
KS_IF_DOUBLES(KS_DEFINE_WHOLE(f64, 1) KS_DEFINE_WHOLE(f64, n))
KS_DEFINE_WHOLE(f32, 1)
KS_DEFINE_WHOLE(f32, n)

// bfloat16 is the upper half of a float. Rounding could carry a NaN into infinity, so that is set apart.
#define KS_DEFINE_BFLOAT(w)                                                                                            \
  KS_INLINE ks_f32_##w ks_widen_b16_##w(ks_u16_##w x) { return ks_float_##w(KS_CONVERT(u32, w, x) << 16); }            \
  KS_INLINE ks_u16_##w ks_narrow_b16_##w(ks_f32_##w x) {                                                               \
    const ks_u32_##w bits = ks_bits_##w(x), rounded = (bits + 0x7fffu + (bits >> 16 & 1u)) >> 16;                      \
    return KS_CONVERT(u16, w, KS_BELOW_##w(0x7f800000u, bits & 0x7fffffffu, 0x7fc0u, rounded));                        \
  }
KS_DEFINE_BFLOAT(1)
KS_DEFINE_BFLOAT(n)

#if defined(__OPENCL_VERSION__)
// Every OpenCL device can convert, even one without cl_khr_fp16.
#define KS_DEFINE_HALF(w, load, store)                                                                                 \
  KS_INLINE ks_f32_##w ks_widen_f16_##w(ks_u16_##w x) { return load(0, (private const half *)&x); }                    \
  KS_INLINE ks_u16_##w ks_narrow_f16_##w(ks_f32_##w x) {                                                               \
    ks_u16_##w bits;                                                                                                   \
    store(x, 0, (private half *)&bits);                                                                                \
    return bits;                                                                                                       \
  }
KS_DEFINE_HALF(1, vload_half, vstore_half)
#if LANES == 1
KS_DEFINE_HALF(n, vload_half, vstore_half)
#else
KS_DEFINE_HALF(n, KS_PASTE(vload_half, LANES), KS_PASTE(vstore_half, LANES))
#endif

#elif defined(__CUDACC__) && !defined(KERNELSMITH_EMULATOR)
// The instructions themselves, since NVRTC may be installed without cuda_fp16.h, which is also slow to compile.
KS_INLINE float ks_widen_f16_1(ks_u16_1 x) {
  float value;
  asm("cvt.f32.f16 %0, %1;" : "=f"(value) : "h"(x));
  return value;
}
KS_INLINE ks_u16_1 ks_narrow_f16_1(float x) {
  ks_u16_1 bits;
  asm("cvt.rn.f16.f32 %0, %1;" : "=h"(bits) : "f"(x));
  return bits;
}
KS_INLINE ks_f32_n ks_widen_f16_n(ks_u16_n x) { KS_LANEWISE(f32, u16, ks_widen_f16_1(lane)) }
KS_INLINE ks_u16_n ks_narrow_f16_n(ks_f32_n x) { KS_LANEWISE(u16, f32, ks_narrow_f16_1(lane)) }

#else
// The exponents' biases differ by 112. Below 2^-14 a float16 counts in steps of 2^-24, as a float does from 0.5 on, so
// adding 0.5 rounds it and leaves the count in the low bits.
#define KS_DEFINE_HALF(w)                                                                                              \
  KS_INLINE ks_f32_##w ks_widen_f16_##w(ks_u16_##w x) {                                                                \
    const ks_u32_##w bits = KS_CONVERT(u32, w, x), size = bits & 0x7fffu;                                              \
    const ks_u32_##w tiny = ks_bits_##w(ks_float_##w(size + 0x3f000000u) - 0.5f);                                      \
    const ks_u32_##w rest = (size << 13) + KS_BELOW_##w(size, 0x7c00u, 112u << 23, 224u << 23);                        \
    return ks_float_##w((bits & 0x8000u) << 16 | KS_BELOW_##w(size, 0x400u, tiny, rest));                              \
  }                                                                                                                    \
  KS_INLINE ks_u16_##w ks_narrow_f16_##w(ks_f32_##w x) {                                                               \
    const ks_u32_##w bits = ks_bits_##w(x), size = bits & 0x7fffffffu;                                                 \
    const ks_u32_##w tiny = ks_bits_##w(ks_float_##w(size) + 0.5f) - 0x3f000000u;                                      \
    const ks_u32_##w normal = (size - (112u << 23) + 0xfffu + (size >> 13 & 1u)) >> 13;                                \
    const ks_u32_##w huge = KS_BELOW_##w(0x7f800000u, size, 0x7e00u, 0x7c00u);                                         \
    const ks_u32_##w rest = KS_BELOW_##w(size, 143u << 23, normal, huge);                                              \
    return KS_CONVERT(u16, w, (bits >> 16 & 0x8000u) | KS_BELOW_##w(size, 113u << 23, tiny, rest));                    \
  }
KS_DEFINE_HALF(1)
KS_DEFINE_HALF(n)
#endif

#endif
