// This comes after the tuning parameters, which are macros, so its own names have a prefix.
#pragma once
#pragma GCC system_header

#define KS_DEFINE(Complex, T, f)                                                                                       \
  typedef T##2 Complex;                                                                                                \
  inline Complex make_##Complex(T ks_re, T ks_im) { return {ks_re, ks_im}; }                                           \
  inline T cuCreal##f(Complex ks_a) { return ks_a.x; }                                                                 \
  inline T cuCimag##f(Complex ks_a) { return ks_a.y; }                                                                 \
  inline T cuCabs##f(Complex ks_a) { return hypot(ks_a.x, ks_a.y); }                                                   \
  inline Complex cuConj##f(Complex ks_a) { return {ks_a.x, -ks_a.y}; }                                                 \
  inline Complex cuCadd##f(Complex ks_a, Complex ks_b) { return {ks_a.x + ks_b.x, ks_a.y + ks_b.y}; }                  \
  inline Complex cuCsub##f(Complex ks_a, Complex ks_b) { return {ks_a.x - ks_b.x, ks_a.y - ks_b.y}; }                  \
  inline Complex cuCmul##f(Complex ks_a, Complex ks_b) {                                                               \
    return {ks_a.x * ks_b.x - ks_a.y * ks_b.y, ks_a.x * ks_b.y + ks_a.y * ks_b.x};                                     \
  }                                                                                                                    \
  inline Complex cuCfma##f(Complex ks_a, Complex ks_b, Complex ks_c) {                                                 \
    return cuCadd##f(cuCmul##f(ks_a, ks_b), ks_c);                                                                     \
  }                                                                                                                    \
  inline Complex cuCdiv##f(Complex ks_a, Complex ks_b) {                                                               \
    const T ks_size = cuCabs##f(ks_b);                                                                                 \
    return cuCmul##f({ks_a.x / ks_size, ks_a.y / ks_size}, {ks_b.x / ks_size, -ks_b.y / ks_size});                     \
  }
KS_DEFINE(cuFloatComplex, float, f)
KS_DEFINE(cuDoubleComplex, double, )
#undef KS_DEFINE

typedef cuFloatComplex cuComplex;
inline cuComplex make_cuComplex(float ks_re, float ks_im) { return {ks_re, ks_im}; }
