// The maths functions of precision.h, for each policy.
//
// accurate     The language's library.
// fast         The device's own: native_exp, __expf and so on. C has none, and uses its library.
// approximate  Short polynomials, good to about 1e-4. They are for finite, normal arguments in their domain.
#ifndef KERNELSMITH_PRECISION_MATHS_H
#define KERNELSMITH_PRECISION_MATHS_H
#include <kernelsmith/precision/formats.h>

#ifndef MATHS
#define MATHS accurate
#endif
#define KS_POLICY_f64 accurate
#define KS_POLICY_f32 MATHS
#define KS_BY_POLICY(P, function) KS_NAME(KS_PASTE(KS_PASTE(KS_POLICY_, KS_REAL(P)), function), KS_REAL(P))

// OpenCL's functions take vectors. The others' are called for each lane.
#ifdef __OPENCL_VERSION__
#define KS_DEFINE_MATHS(name, kind, value)                                                                             \
  KS_INLINE ks_##kind##_n ks_##name##_##kind(ks_##kind##_n lane) { return value; }
#define KS_DEFINE_ATAN2(kind, function)                                                                                \
  KS_INLINE ks_##kind##_n ks_accurate_atan2_##kind(ks_##kind##_n y, ks_##kind##_n x) { return atan2(y, x); }
#define KS_SUFFIXED(function, suffix) function
#else
#define KS_DEFINE_MATHS(name, kind, value)                                                                             \
  KS_INLINE ks_##kind##_n ks_##name##_##kind(ks_##kind##_n x) { KS_LANEWISE(kind, kind, value) }
#define KS_DEFINE_ATAN2(kind, function)                                                                                \
  KS_INLINE ks_##kind##_n ks_accurate_atan2_##kind(ks_##kind##_n y, ks_##kind##_n x) {                                 \
    ks_##kind##_1 rises[LANES];                                                                                        \
    KS_STORE(kind, rises, y);                                                                                          \
    KS_LANEWISE(kind, kind, function(rises[ks_at], lane))                                                              \
  }
#define KS_SUFFIXED(function, suffix) function##suffix
#endif

#ifdef KS_C
#define KS_RSQRT(suffix, x) (1 / sqrt##suffix(x))
#else
#define KS_RSQRT(suffix, x) KS_SUFFIXED(rsqrt, suffix)(x)
#endif

#define KS_DEFINE_ACCURATE(kind, suffix)                                                                               \
  KS_INLINE ks_##kind##_n ks_accurate_reciprocal_##kind(ks_##kind##_n x) { return 1 / x; }                             \
  KS_DEFINE_MATHS(accurate_fabs, kind, KS_SUFFIXED(fabs, suffix)(lane))                                                \
  KS_DEFINE_MATHS(accurate_sqrt, kind, KS_SUFFIXED(sqrt, suffix)(lane))                                                \
  KS_DEFINE_MATHS(accurate_rsqrt, kind, KS_RSQRT(suffix, lane))                                                        \
  KS_DEFINE_MATHS(accurate_exp, kind, KS_SUFFIXED(exp, suffix)(lane))                                                  \
  KS_DEFINE_MATHS(accurate_log, kind, KS_SUFFIXED(log, suffix)(lane))                                                  \
  KS_DEFINE_MATHS(accurate_sin, kind, KS_SUFFIXED(sin, suffix)(lane))                                                  \
  KS_DEFINE_MATHS(accurate_cos, kind, KS_SUFFIXED(cos, suffix)(lane))                                                  \
  KS_DEFINE_MATHS(accurate_acos, kind, KS_SUFFIXED(acos, suffix)(lane))                                                \
  KS_DEFINE_ATAN2(kind, KS_SUFFIXED(atan2, suffix))
KS_IF_DOUBLES(KS_DEFINE_ACCURATE(f64, ))
KS_DEFINE_ACCURATE(f32, f)

#if defined(__OPENCL_VERSION__)
#define KS_DEFINE_FAST(name, in_opencl, in_cuda) KS_DEFINE_MATHS(fast_##name, f32, in_opencl)
#elif defined(__CUDACC__)
#define KS_DEFINE_FAST(name, in_opencl, in_cuda) KS_DEFINE_MATHS(fast_##name, f32, in_cuda)
#else
#define KS_DEFINE_FAST(name, in_opencl, in_cuda)                                                                       \
  KS_INLINE ks_f32_n ks_fast_##name##_f32(ks_f32_n x) { return ks_accurate_##name##_f32(x); }
#endif
KS_DEFINE_FAST(reciprocal, native_recip(lane), __fdividef(1, lane))
KS_DEFINE_FAST(sqrt, native_sqrt(lane), sqrtf(lane))
KS_DEFINE_FAST(rsqrt, native_rsqrt(lane), rsqrtf(lane))
KS_DEFINE_FAST(exp, native_exp(lane), __expf(lane))
KS_DEFINE_FAST(log, native_log(lane), __logf(lane))
KS_DEFINE_FAST(sin, native_sin(lane), __sinf(lane))
KS_DEFINE_FAST(cos, native_cos(lane), __cosf(lane))
#define ks_fast_acos_f32 ks_accurate_acos_f32
#define ks_fast_atan2_f32 ks_accurate_atan2_f32

#define KS_PI 3.14159265f
KS_INLINE ks_f32_n ks_size(ks_f32_n x) { return ks_float_n(ks_bits_n(x) & 0x7fffffffu); }
KS_INLINE ks_f32_n ks_truncated(ks_f32_n x) { return KS_CONVERT(f32, n, KS_CONVERT(i32, n, x)); }

// A float's bits are nearly linear in its logarithm. That gives a first guess, and Newton's method does the rest.
KS_INLINE ks_f32_n ks_approximate_reciprocal_f32(ks_f32_n x) {
  ks_f32_n guess = ks_float_n(0x7ef311c7u - ks_bits_n(x));
  guess *= 2.0f - x * guess;
  return guess * (2.0f - x * guess);
}
KS_INLINE ks_f32_n ks_approximate_rsqrt_f32(ks_f32_n x) {
  ks_f32_n guess = ks_float_n(0x5f375a86u - (ks_bits_n(x) >> 1));
  guess *= 1.5f - 0.5f * x * guess * guess;
  return guess * (1.5f - 0.5f * x * guess * guess);
}
KS_INLINE ks_f32_n ks_approximate_sqrt_f32(ks_f32_n x) { return x * ks_approximate_rsqrt_f32(x); }

// A whole power of two, made as an exponent, times a series for the rest.
KS_INLINE ks_f32_n ks_approximate_exp_f32(ks_f32_n x) {
  x = KS_IF_LESS(f32, x, -88.0f, -88.0f, KS_IF_LESS(f32, 88.7f, x, 88.7f, x));
  const ks_i32_n exponent = KS_CONVERT(i32, n, x * 1.44269504f + 127.5f);
  const ks_f32_n rest = x - (KS_CONVERT(f32, n, exponent) - 127.0f) * 0.69314718f;
  const ks_f32_n series = 1.0f + rest * (1.0f + rest * (0.5f + rest * (1.0f / 6 + rest * (1.0f / 24))));
  return series * ks_float_n(KS_CONVERT(u32, n, exponent) << 23);
}

// The exponent leaves a factor within the square root of 2 from 1, whose logarithm is 2 atanh(s).
KS_INLINE ks_f32_n ks_approximate_log_f32(ks_f32_n x) {
  const ks_u32_n exponent = (ks_bits_n(x) + (0x3f800000u - 0x3f3504f3u)) >> 23;
  const ks_f32_n factor = ks_float_n(ks_bits_n(x) - (exponent << 23) + 0x3f800000u);
  const ks_f32_n s = (factor - 1.0f) * ks_approximate_reciprocal_f32(factor + 1.0f);
  const ks_f32_n power = KS_CONVERT(f32, n, KS_CONVERT(i32, n, exponent)) - 127.0f;
  return power * 0.69314718f + s * (2.0f + s * s * (2.0f / 3 + s * s * 0.4f));
}

// The cosine is the sine of what is left to a right angle, from the nearest whole turn.
KS_INLINE ks_f32_n ks_approximate_cos_f32(ks_f32_n x) {
  const ks_f32_n turns = ks_size(x) * (0.5f / KS_PI);
  const ks_f32_n left = 0.5f * KS_PI - 2 * KS_PI * ks_size(turns - ks_truncated(turns + 0.5f));
  return left * (0.9996949f + left * left * (-0.16567f + left * left * 0.0075134f));
}
KS_INLINE ks_f32_n ks_approximate_sin_f32(ks_f32_n x) { return ks_approximate_cos_f32(x - 0.5f * KS_PI); }

// The coefficients of these two are from Abramowitz and Stegun, "Handbook of Mathematical Functions", section 4.4.
KS_INLINE ks_f32_n ks_approximate_acos_f32(ks_f32_n x) {
  const ks_f32_n a = ks_size(x), series = 1.5707288f + a * (-0.2121144f + a * (0.074261f - a * 0.0187293f));
  const ks_f32_n angle = ks_approximate_sqrt_f32(1.0f - a) * series;
  return KS_IF_LESS(f32, x, 0.0f, KS_PI - angle, angle);
}
KS_INLINE ks_f32_n ks_approximate_atan2_f32(ks_f32_n y, ks_f32_n x) {
  const ks_f32_n rise = ks_size(y), run = ks_size(x), larger = KS_IF_LESS(f32, run, rise, rise, run);
  const ks_f32_n t = KS_IF_LESS(f32, run, rise, run, rise) * ks_approximate_reciprocal_f32(larger + 1e-37f), u = t * t;
  ks_f32_n angle = t * (0.999866f + u * (-0.3302995f + u * (0.180141f + u * (-0.085133f + u * 0.0208351f))));
  angle = KS_IF_LESS(f32, run, rise, 0.5f * KS_PI - angle, angle);
  angle = KS_IF_LESS(f32, x, 0.0f, KS_PI - angle, angle);
  return ks_float_n(ks_bits_n(angle) | (ks_bits_n(y) & 0x80000000u));
}

#endif
