// CUDA's intrinsics for integers, conversions, directed rounding and caches.
#pragma once
#include "../real.h"

inline int __popc(unsigned x) { return __builtin_popcount(x); }
inline int __popcll(ks::u64 x) { return __builtin_popcountll(x); }
inline int __clz(int x) { return x == 0 ? 32 : __builtin_clz(x); }
inline int __clzll(long long x) { return x == 0 ? 64 : __builtin_clzll(x); }
inline int __ffs(int x) { return __builtin_ffs(x); }
inline int __ffsll(long long x) { return __builtin_ffsll(x); }

inline ks::u64 __brevll(ks::u64 x) {
  x = (x >> 1 & 0x5555555555555555) | (x & 0x5555555555555555) << 1;
  x = (x >> 2 & 0x3333333333333333) | (x & 0x3333333333333333) << 2;
  return __builtin_bswap64((x >> 4 & 0x0f0f0f0f0f0f0f0f) | (x & 0x0f0f0f0f0f0f0f0f) << 4);
}

inline unsigned __brev(unsigned x) { return __brevll(x) >> 32; }

inline unsigned __byte_perm(unsigned low, unsigned high, unsigned selector) {
  const auto pick = [&](int at) {
    return unsigned((ks::u64(high) << 32 | low) >> 8 * (selector >> 4 * at & 7) & 255) << 8 * at;
  };
  return pick(0) | pick(1) | pick(2) | pick(3);
}

inline unsigned __funnelshift_lc(unsigned low, unsigned high, unsigned by) {
  return (ks::u64(high) << 32 | low) << ks::lesser(by, 32u) >> 32;
}
inline unsigned __funnelshift_rc(unsigned low, unsigned high, unsigned by) {
  return (ks::u64(high) << 32 | low) >> ks::lesser(by, 32u);
}
inline unsigned __funnelshift_l(unsigned low, unsigned high, unsigned by) {
  return __funnelshift_lc(low, high, by % 32);
}
inline unsigned __funnelshift_r(unsigned low, unsigned high, unsigned by) {
  return __funnelshift_rc(low, high, by % 32);
}

inline int __mul24(int x, int y) { return (x << 8 >> 8) * (y << 8 >> 8); }
inline unsigned __umul24(unsigned x, unsigned y) { return (x & 0xffffff) * (y & 0xffffff); }
inline int __mulhi(int x, int y) { return (long long)x * y >> 32; }
inline unsigned __umulhi(unsigned x, unsigned y) { return ks::u64(x) * y >> 32; }
inline long long __mul64hi(long long x, long long y) { return __int128(x) * y >> 64; }
inline ks::u64 __umul64hi(ks::u64 x, ks::u64 y) { return (unsigned __int128)x * y >> 64; }

#define KS_DEFINE(T, u, Byte)                                                                                          \
  inline T __##u##hadd(T x, T y) { return ((long long)x + y) >> 1; }                                                   \
  inline T __##u##rhadd(T x, T y) { return ((long long)x + y + 1) >> 1; }                                              \
  inline unsigned __##u##sad(T x, T y, unsigned sum) { return ks::greater(x, y) - ks::lesser(x, y) + sum; }            \
  inline T __dp4a(T x, T y, T sum) {                                                                                   \
    const auto product = [&](int at) { return Byte(x >> 8 * at) * Byte(y >> 8 * at); };                                \
    return sum + product(0) + product(1) + product(2) + product(3);                                                    \
  }
KS_DEFINE(int, , ks::SignedBits<1>) KS_DEFINE(unsigned, u, ks::Bits<1>)
#undef KS_DEFINE

inline int __float_as_int(float x) { return ks::bit_cast<int>(x); }
inline unsigned __float_as_uint(float x) { return ks::bit_cast<unsigned>(x); }
inline float __int_as_float(int x) { return ks::bit_cast<float>(x); }
inline float __uint_as_float(unsigned x) { return ks::bit_cast<float>(x); }
inline long long __double_as_longlong(double x) { return ks::bit_cast<long long>(x); }
inline double __longlong_as_double(long long x) { return ks::bit_cast<double>(x); }
inline int __double2hiint(double x) { return __double_as_longlong(x) >> 32; }
inline int __double2loint(double x) { return __double_as_longlong(x); }
inline double __hiloint2double(int high, int low) { return ks::bit_cast<double>(ks::u64(high) << 32 | unsigned(low)); }
inline double __int2double_rn(int x) { return x; }
inline double __uint2double_rn(unsigned x) { return x; }

#define KS_EACH_ROUNDING(X, ...)                                                                                       \
  X(rn, ks::NEAREST, __VA_ARGS__)                                                                                      \
  X(rz, ks::TO_ZERO, __VA_ARGS__) X(ru, ks::UP, __VA_ARGS__) X(rd, ks::DOWN, __VA_ARGS__)

#define KS_DEFINE(mode, rounding, name, T)                                                                             \
  inline T __float2##name##_##mode(float x) { return ks::saturated<T>(ks::whole(x, rounding)); }                       \
  inline T __double2##name##_##mode(double x) { return ks::saturated<T>(ks::whole(x, rounding)); }                     \
  inline float __##name##2float_##mode(T x) { return rounding == ks::NEAREST ? float(x) : ks_to_float(x, rounding); }
KS_EACH_ROUNDING(KS_DEFINE, int, int) KS_EACH_ROUNDING(KS_DEFINE, uint, unsigned)
KS_EACH_ROUNDING(KS_DEFINE, ll, long long) KS_EACH_ROUNDING(KS_DEFINE, ull, ks::u64)
#undef KS_DEFINE

#define KS_DEFINE(mode, rounding, ...)                                                                                 \
  inline float __double2float_##mode(double x) { return ks_to_float(x, rounding); }                                    \
  inline double __ll2double_##mode(long long x) { return ks_to_double(x, rounding); }                                  \
  inline double __ull2double_##mode(ks::u64 x) { return ks_to_double(x, rounding); }
KS_EACH_ROUNDING(KS_DEFINE)
#undef KS_DEFINE

#define KS_DEFINE(mode, rounding, T, letter, fused)                                                                    \
  inline T __##letter##add_##mode(T x, T y) {                                                                          \
    return rounding == ks::NEAREST ? x + y : ks_round_##T(ks::ADD, rounding, x, y, 0);                                 \
  }                                                                                                                    \
  inline T __##letter##sub_##mode(T x, T y) { return __##letter##add_##mode(x, -y); }                                  \
  inline T __##letter##mul_##mode(T x, T y) {                                                                          \
    return rounding == ks::NEAREST ? x * y : ks_round_##T(ks::MULTIPLY, rounding, x, y, 0);                            \
  }                                                                                                                    \
  inline T __##letter##div_##mode(T x, T y) {                                                                          \
    return rounding == ks::NEAREST ? x / y : ks_round_##T(ks::DIVIDE, rounding, x, y, 0);                              \
  }                                                                                                                    \
  inline T __##letter##rcp_##mode(T x) { return __##letter##div_##mode(1, x); }                                        \
  inline T __##letter##sqrt_##mode(T x) { return ks_round_##T(ks::ROOT, rounding, x, 0, 0); }                          \
  inline T __##fused##_##mode(T x, T y, T z) {                                                                         \
    return rounding == ks::NEAREST ? ks::real::fma(x, y, z) : ks_round_##T(ks::FUSED, rounding, x, y, z);              \
  }
KS_EACH_ROUNDING(KS_DEFINE, float, f, fmaf) KS_EACH_ROUNDING(KS_DEFINE, double, d, fma)
#undef KS_DEFINE
inline float __frsqrt_rn(float x) { return ks::real::rsqrt(double(x)); }

#define KS_DEFINE(name) template <class T> T name(const T *address) { return *address; }
KS_DEFINE(__ldg) KS_DEFINE(__ldca) KS_DEFINE(__ldcg) KS_DEFINE(__ldcs) KS_DEFINE(__ldcv) KS_DEFINE(__ldlu)
#undef KS_DEFINE
#define KS_DEFINE(name) template <class T> void name(T *address, ks::Given<T> value) { *address = value; }
KS_DEFINE(__stwb) KS_DEFINE(__stcg) KS_DEFINE(__stcs) KS_DEFINE(__stwt)
#undef KS_DEFINE
