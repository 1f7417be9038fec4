// The maths library, in float and in double, under one name for both. Results are at least as accurate as a GPU's.
#pragma once
#include "core.h"

// Functions of one, two and three reals that C has under the same names.
#define KS_C_UNARY(X)                                                                                                  \
  X(acos) X(acosh) X(asin) X(asinh) X(atan) X(atanh) X(cbrt) X(ceil) X(cos) X(cosh) X(erf) X(erfc) X(exp) X(exp10)     \
  X(exp2) X(expm1) X(fabs) X(floor) X(lgamma) X(log) X(log10) X(log1p) X(log2) X(logb) X(rint) X(round) X(sin) X(sinh) \
  X(sqrt) X(tan) X(tanh) X(tgamma) X(trunc)
#define KS_C_BINARY(X) X(atan2) X(copysign) X(fdim) X(fmax) X(fmin) X(fmod) X(hypot) X(nextafter) X(pow) X(remainder)

namespace ks::real {

#define KS_DEFINE(name)                                                                                                \
  inline float name(float x) { return __builtin_##name##f(x); }                                                        \
  inline double name(double x) { return __builtin_##name(x); }
KS_C_UNARY(KS_DEFINE) KS_DEFINE(nearbyint) KS_DEFINE(j0) KS_DEFINE(j1) KS_DEFINE(y0) KS_DEFINE(y1)
#undef KS_DEFINE

#define KS_DEFINE(name)                                                                                                \
  inline float name(float x, float y) { return __builtin_##name##f(x, y); }                                            \
  inline double name(double x, double y) { return __builtin_##name(x, y); }
KS_C_BINARY(KS_DEFINE)
#undef KS_DEFINE

inline float fma(float x, float y, float z) { return __builtin_fmaf(x, y, z); }
inline double fma(double x, double y, double z) { return __builtin_fma(x, y, z); }
inline float ldexp(float x, int exponent) { return __builtin_ldexpf(x, exponent); }
inline double ldexp(double x, int exponent) { return __builtin_ldexp(x, exponent); }

template <class T> T rsqrt(T x) { return 1 / sqrt(x); }
template <class T> T sinpi(T x) { return ks_sinpi(x); }
template <class T> T cospi(T x) { return ks_cospi(x); }

// Results by pointer go through a variable of ours, so that the store is made by instrumented code.
template <class T> T frexp(T x, int *exponent) {
  int found;
  const T fraction = __builtin_frexp(x, &found);
  *exponent = found;
  return fraction;
}

template <class T> T modf(T x, T *whole) {
  *whole = trunc(x);
  return copysign(__builtin_isinf(x) ? T(0) : x - trunc(x), x);
}

template <class T> T remquo(T x, T y, int *quotient) {
  int found;
  const T rest = __builtin_remquo(x, y, &found);
  *quotient = found;
  return rest;
}

} // namespace ks::real
