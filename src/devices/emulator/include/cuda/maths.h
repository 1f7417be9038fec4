// CUDA's maths library. The fast functions, such as __expf, are the accurate ones here.
#pragma once
#include "../real.h"

namespace ks::real {

template <class T> T rcbrt(T x) { return 1 / cbrt(x); }
template <class T> T rhypot(T x, T y) { return 1 / hypot(x, y); }
template <class T> T erfinv(T x) { return ks_erfinv(x); }
template <class T> T erfcinv(T x) { return ks_erfcinv(x); }
template <class T> T erfcx(T x) { return ks_erfcx(x); }
template <class T> T normcdf(T x) { return erfc(-0.70710678118654752440 * x) / 2; }
template <class T> T normcdfinv(T x) { return -1.41421356237309504880 * ks_erfcinv(2.0 * x); }
template <class T> T cyl_bessel_i0(T x) { return ks_bessel_i(0, x); }
template <class T> T cyl_bessel_i1(T x) { return ks_bessel_i(1, x); }

} // namespace ks::real

// The templates take integers and mixtures, and give way to the plain functions.
#define KS_DEFINE(name)                                                                                                \
  inline float name##f(float x) { return ks::real::name(x); }                                                          \
  inline float name(float x) { return ks::real::name(x); }                                                             \
  inline double name(double x) { return ks::real::name(x); }                                                           \
  template <ks::Integer T> double name(T x) { return ks::real::name(double(x)); }
KS_C_UNARY(KS_DEFINE)
KS_DEFINE(nearbyint) KS_DEFINE(j0) KS_DEFINE(j1) KS_DEFINE(y0) KS_DEFINE(y1) KS_DEFINE(rsqrt) KS_DEFINE(rcbrt)
KS_DEFINE(sinpi) KS_DEFINE(cospi) KS_DEFINE(erfinv) KS_DEFINE(erfcinv) KS_DEFINE(erfcx) KS_DEFINE(normcdf)
KS_DEFINE(normcdfinv) KS_DEFINE(cyl_bessel_i0) KS_DEFINE(cyl_bessel_i1)
#undef KS_DEFINE

#define KS_DEFINE(name)                                                                                                \
  inline float name##f(float x, float y) { return ks::real::name(x, y); }                                              \
  inline float name(float x, float y) { return ks::real::name(x, y); }                                                 \
  inline double name(double x, double y) { return ks::real::name(x, y); }                                              \
  template <ks::Number A, ks::Number B> double name(A x, B y) { return ks::real::name(double(x), double(y)); }
KS_C_BINARY(KS_DEFINE) KS_DEFINE(rhypot)
#undef KS_DEFINE
inline float pow(float x, int power) { return ks::real::pow(x, float(power)); }

#define KS_DEFINE(T, f)                                                                                                \
  inline T fma##f(T x, T y, T z) { return ks::real::fma(x, y, z); }                                                    \
  inline T ldexp##f(T x, int exponent) { return ks::real::ldexp(x, exponent); }                                        \
  inline T scalbn##f(T x, int exponent) { return ks::real::ldexp(x, exponent); }                                       \
  inline T frexp##f(T x, int *exponent) { return ks::real::frexp(x, exponent); }                                       \
  inline T modf##f(T x, T *whole) { return ks::real::modf(x, whole); }                                                 \
  inline T remquo##f(T x, T y, int *quotient) { return ks::real::remquo(x, y, quotient); }                             \
  inline int ilogb##f(T x) { return __builtin_ilogb(x); }                                                              \
  inline T jn##f(int order, T x) { return __builtin_jn(order, x); }                                                    \
  inline T yn##f(int order, T x) { return __builtin_yn(order, x); }                                                    \
  inline long lrint##f(T x) { return ks::saturated<long>(rint(x)); }                                                   \
  inline long lround##f(T x) { return ks::saturated<long>(round(x)); }                                                 \
  inline long long llrint##f(T x) { return ks::saturated<long>(rint(x)); }                                             \
  inline long long llround##f(T x) { return ks::saturated<long>(round(x)); }                                           \
  inline void sincos##f(T x, T *sine, T *cosine) { *sine = sin(x), *cosine = cos(x); }                                 \
  inline void sincospi##f(T x, T *sine, T *cosine) { *sine = sinpi(x), *cosine = cospi(x); }                           \
  inline T norm3d##f(T x, T y, T z) { return hypot(hypot(x, y), z); }                                                  \
  inline T norm4d##f(T x, T y, T z, T w) { return hypot(hypot(x, y), hypot(z, w)); }                                   \
  inline T rnorm3d##f(T x, T y, T z) { return 1 / norm3d##f(x, y, z); }                                                \
  inline T rnorm4d##f(T x, T y, T z, T w) { return 1 / norm4d##f(x, y, z, w); }
KS_DEFINE(float, f) KS_DEFINE(float, ) KS_DEFINE(double, )
#undef KS_DEFINE

template <ks::Number A, ks::Number B, ks::Number C> double fma(A x, B y, C z) {
  return ks::real::fma(double(x), double(y), double(z));
}
inline float nanf(const char *) { return __builtin_nanf(""); }
inline double nan(const char *) { return __builtin_nan(""); }

#define KS_DEFINE(T)                                                                                                   \
  inline bool isnan(T x) { return __builtin_isnan(x); }                                                                \
  inline bool isinf(T x) { return __builtin_isinf(x); }                                                                \
  inline bool isfinite(T x) { return __builtin_isfinite(x); }                                                          \
  inline bool signbit(T x) { return __builtin_signbit(x); }                                                            \
  inline T abs(T x) { return fabs(x); }
KS_DEFINE(float) KS_DEFINE(double)
#undef KS_DEFINE

#define KS_DEFINE(Result, A, B, less, more)                                                                            \
  inline Result min(A a, B b) { return less((Result)a, (Result)b); }                                                   \
  inline Result max(A a, B b) { return more((Result)a, (Result)b); }
#define KS_INTEGERS(T)                                                                                                 \
  KS_DEFINE(T, T, T, ks::lesser, ks::greater)                                                                          \
  KS_DEFINE(unsigned T, unsigned T, unsigned T, ks::lesser, ks::greater)                                               \
  KS_DEFINE(unsigned T, T, unsigned T, ks::lesser, ks::greater)                                                        \
  KS_DEFINE(unsigned T, unsigned T, T, ks::lesser, ks::greater)                                                        \
  inline T abs(T x) { return x < 0 ? -x : x; }
KS_INTEGERS(int) KS_INTEGERS(long) KS_INTEGERS(long long)
KS_DEFINE(float, float, float, fmin, fmax) KS_DEFINE(double, double, double, fmin, fmax)
KS_DEFINE(double, float, double, fmin, fmax) KS_DEFINE(double, double, float, fmin, fmax)
#undef KS_INTEGERS
#undef KS_DEFINE

inline long labs(long x) { return abs(x); }
inline long long llabs(long long x) { return abs(x); }
inline unsigned umin(unsigned a, unsigned b) { return min(a, b); }
inline unsigned umax(unsigned a, unsigned b) { return max(a, b); }
inline long long llmin(long long a, long long b) { return min(a, b); }
inline long long llmax(long long a, long long b) { return max(a, b); }
inline ks::u64 ullmin(ks::u64 a, ks::u64 b) { return min(a, b); }
inline ks::u64 ullmax(ks::u64 a, ks::u64 b) { return max(a, b); }

#define KS_DEFINE(name) inline float __##name##f(float x) { return name(x); }
KS_DEFINE(sin)
KS_DEFINE(cos)
KS_DEFINE(tan)
KS_DEFINE(tanh)
KS_DEFINE(exp)
KS_DEFINE(exp10)
KS_DEFINE(log)
KS_DEFINE(log2)
KS_DEFINE(log10)
#undef KS_DEFINE
inline float __powf(float x, float y) { return pow(x, y); }
inline void __sincosf(float x, float *sine, float *cosine) { sincos(x, sine, cosine); }
inline float __fdividef(float x, float y) { return x / y; }
inline float fdividef(float x, float y) { return x / y; }
inline float __saturatef(float x) { return fmin(fmax(x, 0.0f), 1.0f); }

namespace std {
#define KS_DEFINE(name) using ::name;
KS_C_UNARY(KS_DEFINE) KS_C_BINARY(KS_DEFINE)
#undef KS_DEFINE
using ::abs, ::fma, ::frexp, ::isfinite, ::isinf, ::isnan, ::ldexp, ::modf, ::signbit, ::ptrdiff_t, ::size_t;
} // namespace std
