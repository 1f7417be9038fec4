// What cuda_fp16.h and cuda_bf16.h declare.
#pragma once
#include "../narrow.h"
#include "intrinsics.h"
#include "maths.h"
#include "vectors.h"

namespace ks {

template <int bits> struct alignas(4) Pair {
  Narrow<bits> x, y;

  Pair() = default;
  Pair(Narrow<bits> x, Narrow<bits> y) : x(x), y(y) {}

  friend Pair operator-(Pair a) { return {-a.x, -a.y}; }
  friend bool operator==(Pair a, Pair b) { return a.x == b.x && a.y == b.y; }
#define KS_DEFINE(op)                                                                                                  \
  friend Pair operator op(Pair a, Pair b) { return {a.x op b.x, a.y op b.y}; }                                         \
  Pair &operator op##=(Pair other) { return *this = *this op other; }
  KS_DEFINE(+) KS_DEFINE(-) KS_DEFINE(*) KS_DEFINE(/)
#undef KS_DEFINE
};

} // namespace ks

using __half = ks::Half;
using __half2 = ks::Pair<5>;
using __nv_bfloat16 = ks::Bfloat16;
using __nv_bfloat162 = ks::Pair<8>;

// Each of these defines a function of one value and its twin for a pair, for the types `One` and `Two`.
#define KS_UNARY(name, twin, result, One, Two)                                                                         \
  inline One name(One a) { const float x = a; return result; }                                                         \
  inline Two twin(Two a) { return {name(a.x), name(a.y)}; }
#define KS_BINARY(name, twin, result, One, Two)                                                                        \
  inline One name(One a, One b) { const float x = a, y = b; return result; }                                           \
  inline Two twin(Two a, Two b) { return {name(a.x, b.x), name(a.y, b.y)}; }
#define KS_TERNARY(name, twin, result, One, Two)                                                                       \
  inline One name(One a, One b, One c) { return result; }                                                              \
  inline Two twin(Two a, Two b, Two c) { return {name(a.x, b.x, c.x), name(a.y, b.y, c.y)}; }
#define KS_MATHS(name, ...) KS_UNARY(h##name, h2##name, ks::real::name(x), __VA_ARGS__)
#define KS_SUM(name, op, ...)                                                                                          \
  KS_BINARY(__h##name, __h##name##2, x op y, __VA_ARGS__)                                                              \
  KS_BINARY(__h##name##_rn, __h##name##2_rn, x op y, __VA_ARGS__)                                                      \
  KS_BINARY(__h##name##_sat, __h##name##2_sat, __saturatef(x op y), __VA_ARGS__)
#define KS_TEST(name, truth, One, Two)                                                                                 \
  inline bool __h##name(One a, One b) { const float x = a, y = b; return truth; }                                      \
  inline Two __h##name##2(Two a, Two b) { return {int(__h##name(a.x, b.x)), int(__h##name(a.y, b.y))}; }               \
  inline bool __hb##name##2(Two a, Two b) { return __h##name(a.x, b.x) && __h##name(a.y, b.y); }
#define KS_ORDER(name, truth, opposite, ...)                                                                           \
  KS_TEST(name, truth, __VA_ARGS__)                                                                                    \
  KS_TEST(name##u, !(opposite), __VA_ARGS__)
#define KS_INTEGER(mode, rounding, name, T, one, One)                                                                  \
  inline T __##one##2##name##_##mode(One a) { return ks::saturated<T>(ks::whole(float(a), rounding)); }                \
  inline One __##name##2##one##_##mode(T a) { return {a, rounding}; }
#define KS_FLOAT(mode, rounding, one, One) inline One __float2##one##_##mode(float a) { return {a, rounding}; }

#define KS_DEFINE(one, One, Two)                                                                                       \
  KS_MATHS(ceil, One, Two)                                                                                             \
  KS_MATHS(cos, One, Two)                                                                                              \
  KS_MATHS(exp, One, Two)                                                                                              \
  KS_MATHS(exp10, One, Two)                                                                                            \
  KS_MATHS(exp2, One, Two)                                                                                             \
  KS_MATHS(floor, One, Two)                                                                                            \
  KS_MATHS(log, One, Two)                                                                                              \
  KS_MATHS(log10, One, Two)                                                                                            \
  KS_MATHS(log2, One, Two)                                                                                             \
  KS_MATHS(rint, One, Two)                                                                                             \
  KS_MATHS(rsqrt, One, Two)                                                                                            \
  KS_MATHS(sin, One, Two)                                                                                              \
  KS_MATHS(sqrt, One, Two)                                                                                             \
  KS_MATHS(tanh, One, Two)                                                                                             \
  KS_MATHS(trunc, One, Two)                                                                                            \
  KS_UNARY(hrcp, h2rcp, 1 / x, One, Two)                                                                               \
  KS_UNARY(__hneg, __hneg2, -x, One, Two)                                                                              \
  KS_UNARY(__habs, __habs2, fabs(x), One, Two)                                                                         \
  KS_SUM(add, +, One, Two)                                                                                             \
  KS_SUM(sub, -, One, Two)                                                                                             \
  KS_SUM(mul, *, One, Two)                                                                                             \
  KS_BINARY(__hdiv, __h2div, x / y, One, Two)                                                                          \
  KS_BINARY(__hmin, __hmin2, fmin(x, y), One, Two)                                                                     \
  KS_BINARY(__hmax, __hmax2, fmax(x, y), One, Two)                                                                     \
  KS_TERNARY(__hfma, __hfma2, ks::fused(a, b, c), One, Two)                                                            \
  KS_TERNARY(__hfma_sat, __hfma2_sat, __saturatef(ks::fused(a, b, c)), One, Two)                                       \
  KS_ORDER(eq, x == y, x < y || x > y, One, Two)                                                                       \
  KS_ORDER(ne, x < y || x > y, x == y, One, Two)                                                                          \
  KS_ORDER(lt, x < y, x >= y, One, Two)                                                                                \
  KS_ORDER(le, x <= y, x > y, One, Two)                                                                                \
  KS_ORDER(gt, x > y, x <= y, One, Two)                                                                                \
  KS_ORDER(ge, x >= y, x < y, One, Two)                                                                                \
  KS_EACH_ROUNDING(KS_INTEGER, short, short, one, One)                                                                 \
  KS_EACH_ROUNDING(KS_INTEGER, ushort, unsigned short, one, One)                                                       \
  KS_EACH_ROUNDING(KS_INTEGER, int, int, one, One)                                                                     \
  KS_EACH_ROUNDING(KS_INTEGER, uint, unsigned, one, One)                                                               \
  KS_EACH_ROUNDING(KS_FLOAT, one, One)                                                                                 \
  inline bool __hisnan(One a) { return a != a; }                                                                       \
  inline int __hisinf(One a) { return __builtin_isinf_sign(float(a)); }                                                \
  inline float __##one##2float(One a) { return a; }                                                                    \
  inline One __float2##one(float a) { return a; }                                                                      \
  inline One __double2##one(double a) { return a; }                                                                    \
  inline short __##one##_as_short(One a) { return a.bits; }                                                            \
  inline unsigned short __##one##_as_ushort(One a) { return a.bits; }                                                  \
  inline One __short_as_##one(short bits) { return One::of_bits(bits); }                                               \
  inline One __ushort_as_##one(unsigned short bits) { return One::of_bits(bits); }                                     \
  inline Two make_##one##2(One x, One y) { return {x, y}; }                                                            \
  inline Two __halves2##one##2(One x, One y) { return {x, y}; }                                                        \
  inline Two __##one##2##one##2(One a) { return {a, a}; }                                                              \
  inline Two __float2##one##2_rn(float a) { return {a, a}; }                                                           \
  inline Two __floats2##one##2_rn(float x, float y) { return {x, y}; }                                                 \
  inline Two __float22##one##2_rn(float2 a) { return {a.x, a.y}; }                                                     \
  inline float2 __##one##22float2(Two a) { return {a.x, a.y}; }                                                        \
  inline One __low2##one(Two a) { return a.x; }                                                                        \
  inline One __high2##one(Two a) { return a.y; }                                                                       \
  inline float __low2float(Two a) { return a.x; }                                                                      \
  inline float __high2float(Two a) { return a.y; }                                                                     \
  inline Two __low2##one##2(Two a) { return {a.x, a.x}; }                                                              \
  inline Two __high2##one##2(Two a) { return {a.y, a.y}; }                                                             \
  inline Two __lows2##one##2(Two a, Two b) { return {a.x, b.x}; }                                                      \
  inline Two __highs2##one##2(Two a, Two b) { return {a.y, b.y}; }                                                     \
  inline Two __lowhigh2highlow(Two a) { return {a.y, a.x}; }
KS_DEFINE(half, __half, __half2)
KS_DEFINE(bfloat16, __nv_bfloat16, __nv_bfloat162)
#undef KS_DEFINE
