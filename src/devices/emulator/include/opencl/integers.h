// OpenCL's integer functions, and min, max and clamp for all types.
#pragma once
#include "maths.h"

namespace ks {

template <class V> using UnsignedLike = Lanes<Bits<sizeof(ElementOf<V>)>, lanes_of<V>>;
// Holds the product of any two values of T.
template <class T> using Doubled = Either<is_signed<T>, __int128, unsigned __int128>;

template <class T> T least(T a, T b) {
  if constexpr (Integer<T>) return lesser(a, b);
  else return real::fmin(Computed<T>(a), Computed<T>(b));
}

template <class T> T most(T a, T b) {
  if constexpr (Integer<T>) return greater(a, b);
  else return real::fmax(Computed<T>(a), Computed<T>(b));
}

template <Integer T> T magnitude(T x) { return x < 0 ? -x : x; }

template <class T> T saturated_product(T x, T y, T z) {
  const Doubled<T> exact = Doubled<T>(x) * y + z;
  return exact > Doubled<T>(highest<T>) ? highest<T> : exact < Doubled<T>(lowest<T>) ? lowest<T> : T(exact);
}

} // namespace ks

// `Result` is written in terms of V, the operands' common type, and `result` in terms of T, its elements' type.
#define KS_DEFINE(name, Result, parameters, result)                                                                    \
  template <ks::Operand... Operands> auto name(Operands... operands) {                                                 \
    using V = ks::Widest<Operands...>;                                                                                 \
    using T = ks::ElementOf<V>;                                                                                        \
    return ks::across<Result, V>([] parameters { return result; }, operands...);                                       \
  }
KS_DEFINE(min, V, (T x, T y), ks::least(x, y))
KS_DEFINE(max, V, (T x, T y), ks::most(x, y))
KS_DEFINE(clamp, V, (T x, T low, T high), ks::least(ks::most(x, low), high))
KS_DEFINE(abs, ks::UnsignedLike<V>, (T x), ks::magnitude(x))
KS_DEFINE(abs_diff, ks::UnsignedLike<V>, (T x, T y), ks::greater(x, y) - ks::lesser(x, y))
KS_DEFINE(add_sat, V, (T x, T y), ks::saturated<T>(__int128(x) + y))
KS_DEFINE(sub_sat, V, (T x, T y), ks::saturated<T>(__int128(x) - y))
KS_DEFINE(hadd, V, (T x, T y), (__int128(x) + y) >> 1)
KS_DEFINE(rhadd, V, (T x, T y), (__int128(x) + y + 1) >> 1)
KS_DEFINE(mul_hi, V, (T x, T y), ks::Doubled<T>(x) * y >> 8 * sizeof(T))
KS_DEFINE(mad_hi, V, (T x, T y, T z), (ks::Doubled<T>(x) * y >> 8 * sizeof(T)) + z)
KS_DEFINE(mad_sat, V, (T x, T y, T z), ks::saturated_product(x, y, z))
KS_DEFINE(mul24, V, (T x, T y), x *y)
KS_DEFINE(mad24, V, (T x, T y, T z), x *y + z)
KS_DEFINE(popcount, V, (T x), __builtin_popcountll(ks::Bits<sizeof(T)>(x)))
KS_DEFINE(clz, V, (T x), (x ? __builtin_clzll(ks::Bits<sizeof(T)>(x)) : 64) - 64 + 8 * sizeof(T))
KS_DEFINE(ctz, V, (T x), x ? __builtin_ctzll(x) : 8 * sizeof(T))
KS_DEFINE(rotate, V, (T x, T y),
          ulong(x) << (y & (8 * sizeof(T) - 1)) | ks::Bits<sizeof(T)>(x) >> (-y & (8 * sizeof(T) - 1)))
#undef KS_DEFINE

template <ks::Operand High, ks::Operand Low> auto upsample(High high, Low low) {
  using T = ks::ElementOf<High>;
  using Twice = ks::Either<ks::is_signed<T>, ks::SignedBits<2 * sizeof(T)>, ks::Bits<2 * sizeof(T)>>;
  return ks::tabulate<ks::Lanes<Twice, ks::lanes_of<High>>>(
      [&](int at) { return Twice(ks::lane(high, at)) << 8 * sizeof(T) | ks::lane(low, at); });
}
