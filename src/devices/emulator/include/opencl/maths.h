// OpenCL's maths, common and geometric functions. The native_ and half_ ones are the accurate ones here.
#pragma once
#include "../real.h"
#include "vector.h"

namespace ks {

template <class... Types> using RealOf = Either<Integer<Widest<Types...>>, float, Widest<Types...>>;
template <class T> using Computed = Either<same<ElementOf<T>, double>, double, float>;
template <class T> using IntsLike = Lanes<int, lanes_of<T>>;

template <class Function, class... Operands> auto reals(Function function, Operands... operands) {
  using Real = RealOf<Operands...>;
  return across<Real, Real>([&](auto... values) { return function(Computed<Real>(values)...); }, operands...);
}

// A function that gives a second result by pointer.
template <class V, class Second, class Function> V two_results(V value, Second *second, Function function) {
  ElementOf<Second> found[lanes_of<V>];
  const V first = tabulate<V>([&](int at) { return function(Computed<V>(lane(value, at)), found[at], at); });
  *second = tabulate<Second>([&](int at) { return found[at]; });
  return first;
}

} // namespace ks

#define KS_UNARY(name, result)                                                                                         \
  template <ks::Operand A> auto name(A a) {                                                                            \
    return ks::reals([]<class T>(T x) { return result; }, a);                                                          \
  }
#define KS_BINARY(name, result)                                                                                        \
  template <ks::Operand A, ks::Operand B> auto name(A a, B b) {                                                        \
    return ks::reals([]<class T>(T x, T y) { return result; }, a, b);                                                  \
  }
#define KS_TERNARY(name, result)                                                                                       \
  template <ks::Operand A, ks::Operand B, ks::Operand C> auto name(A a, B b, C c) {                                    \
    return ks::reals([]<class T>(T x, T y, T z) { return result; }, a, b, c);                                          \
  }
#define KS_WITH_INTEGER(name, result)                                                                                  \
  template <ks::Operand A, ks::Operand B> A name(A a, B b) {                                                           \
    return ks::tabulate<A>([&](int at) {                                                                               \
      const ks::Computed<A> x = ks::lane(a, at);                                                                       \
      const int n = ks::lane(b, at);                                                                                   \
      return result;                                                                                                   \
    });                                                                                                                \
  }

#define KS_DEFINE(name) KS_UNARY(name, ks::real::name(x))
KS_C_UNARY(KS_DEFINE) KS_DEFINE(rsqrt) KS_DEFINE(sinpi) KS_DEFINE(cospi)
#undef KS_DEFINE
#define KS_DEFINE(name) KS_BINARY(name, ks::real::name(x, y))
KS_C_BINARY(KS_DEFINE)
#undef KS_DEFINE
#define KS_DEFINE(name) KS_UNARY(native_##name, ks::real::name(x)) KS_UNARY(half_##name, ks::real::name(x))
KS_DEFINE(cos) KS_DEFINE(exp) KS_DEFINE(exp2) KS_DEFINE(exp10) KS_DEFINE(log) KS_DEFINE(log2) KS_DEFINE(log10)
KS_DEFINE(rsqrt) KS_DEFINE(sin) KS_DEFINE(sqrt) KS_DEFINE(tan)
#undef KS_DEFINE
#define KS_DEFINE(name) KS_BINARY(name, x < 0 ? T(__builtin_nan("")) : ks::real::pow(x, y))
KS_DEFINE(powr) KS_DEFINE(native_powr) KS_DEFINE(half_powr)
#undef KS_DEFINE

KS_UNARY(native_recip, 1 / x) KS_UNARY(half_recip, 1 / x) KS_BINARY(native_divide, x / y) KS_BINARY(half_divide, x / y)
KS_UNARY(acospi, ks::real::acos(x) / T(M_PI)) KS_UNARY(asinpi, ks::real::asin(x) / T(M_PI))
KS_UNARY(atanpi, ks::real::atan(x) / T(M_PI)) KS_BINARY(atan2pi, ks::real::atan2(x, y) / T(M_PI))
KS_UNARY(tanpi, ks_sinpi(x) / ks_cospi(x))
KS_UNARY(degrees, x *T(180 / M_PI)) KS_UNARY(radians, x *T(M_PI / 180))
KS_UNARY(sign, x > 0 ? T(1) : x < 0 ? T(-1) : x == 0 ? x : T(0))
KS_BINARY(maxmag, fabs(x) > fabs(y) ? x : fabs(y) > fabs(x) ? y : fmax(x, y))
KS_BINARY(minmag, fabs(x) < fabs(y) ? x : fabs(y) < fabs(x) ? y : fmin(x, y))
KS_BINARY(step, T(!(y < x)))
KS_TERNARY(fma, ks::real::fma(x, y, z)) KS_TERNARY(mad, x *y + z) KS_TERNARY(mix, x + (y - x) * z)
KS_TERNARY(smoothstep, (z = fmin(fmax((z - x) / (y - x), T(0)), T(1)), z *z * (3 - 2 * z)))
KS_WITH_INTEGER(ldexp, ks::real::ldexp(x, n)) KS_WITH_INTEGER(pown, ks::real::pow(double(x), double(n)))
KS_WITH_INTEGER(rootn, n % 2 ? ks::real::copysign(ks::real::pow(ks::real::fabs(double(x)), 1.0 / n), double(x))
                             : ks::real::pow(double(x), 1.0 / n))
#undef KS_UNARY
#undef KS_BINARY
#undef KS_TERNARY
#undef KS_WITH_INTEGER

inline half fma(half a, half b, half c) { return ks::fused(a, b, c); }

template <class V> auto ilogb(V a) {
  return ks::across<ks::IntsLike<V>, V>([](double x) { return __builtin_ilogb(x); }, a);
}

template <class V> V sincos(ks::Given<V> a, V *cosine) { return *cosine = cos(a), sin(a); }

template <class V> V fract(ks::Given<V> a, V *whole) {
  const ks::ElementOf<V> below_one = 1 - 1.0 / (1ull << (sizeof(ks::ElementOf<V>) == 2   ? 11
                                                         : sizeof(ks::ElementOf<V>) == 4 ? 24
                                                                                         : 53));
  return *whole = floor(a), fmin(a - floor(a), below_one);
}

template <class V> V modf(ks::Given<V> a, V *whole) { return *whole = trunc(a), copysign(a - trunc(a), a); }

template <class V> V frexp(V a, ks::IntsLike<V> *exponent) {
  return ks::two_results(a, exponent, [](auto x, int &found, int) { return ks::real::frexp(x, &found); });
}

template <class V> V remquo(V a, V b, ks::IntsLike<V> *quotient) {
  return ks::two_results(
      a, quotient, [&]<class T>(T x, int &found, int at) { return ks::real::remquo(x, T(ks::lane(b, at)), &found); });
}

template <ks::Operand V> ks::ElementOf<V> dot(V a, V b) {
  const V products = a * b;
  ks::Computed<V> sum = 0;
  ks::each_lane<ks::lanes_of<V>>([&](int at) { sum += ks::lane(products, at); });
  return sum;
}

template <ks::Wide V> V cross(V a, V b) {
  return ks::tabulate<V>([&](int at) {
    const int next = (at + 1) % 3, last = (at + 2) % 3;
    return at == 3 ? ks::ElementOf<V>(0)
                   : ks::lane(a, next) * ks::lane(b, last) - ks::lane(a, last) * ks::lane(b, next);
  });
}

template <ks::Operand V> auto fast_length(V a) { return sqrt(dot(a, a)); }

// Unlike the fast one, it does not overflow on the way.
template <ks::Operand V> ks::ElementOf<V> length(V a) {
  ks::Computed<V> sum = 0;
  ks::each_lane<ks::lanes_of<V>>([&](int at) { sum = ks::real::hypot(sum, ks::Computed<V>(ks::lane(a, at))); });
  return sum;
}

template <ks::Operand V> auto distance(V a, V b) { return length(a - b); }
template <ks::Operand V> auto fast_distance(V a, V b) { return fast_length(a - b); }

template <ks::Operand V> V normalize(V a) {
  const auto size = length(a);
  return size == 0 ? a : a / size;
}

template <ks::Operand V> V fast_normalize(V a) { return normalize(a); }
