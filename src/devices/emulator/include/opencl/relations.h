// OpenCL's relational functions, selection and shuffles.
#pragma once
#include "maths.h"

#define KS_DEFINE(name, truth)                                                                                         \
  template <ks::Operand A, ks::Operand B> auto name(A a, B b) {                                                        \
    return ks::tested([](auto x, auto y) { return truth; }, a, b);                                                     \
  }
KS_DEFINE(isequal, x == y) KS_DEFINE(isnotequal, x != y) KS_DEFINE(isgreater, x > y) KS_DEFINE(isgreaterequal, x >= y)
KS_DEFINE(isless, x < y) KS_DEFINE(islessequal, x <= y) KS_DEFINE(islessgreater, x < y || x > y)
KS_DEFINE(isordered, x == x && y == y) KS_DEFINE(isunordered, x != x || y != y)
#undef KS_DEFINE

#define KS_DEFINE(name)                                                                                                \
  template <ks::Operand V> auto name(V a) {                                                                            \
    return ks::tested([](ks::Computed<V> x) { return __builtin_##name(x); }, a); \
  }
KS_DEFINE(isfinite) KS_DEFINE(isinf) KS_DEFINE(isnan) KS_DEFINE(isnormal) KS_DEFINE(signbit)
#undef KS_DEFINE

namespace ks {

template <class T> bool top_bit(T value) { return SignedBits<sizeof(T)>(value) < 0; }

} // namespace ks

template <ks::Operand V> int any(V a) {
  bool found = false;
  ks::each_lane<ks::lanes_of<V>>([&](int at) { found |= ks::top_bit(ks::lane(a, at)); });
  return found;
}

template <ks::Operand V> int all(V a) { return !any(V(~a)); }

template <ks::Operand A, ks::Operand B, ks::Operand C> auto select(A no, B yes, C choice) {
  using V = ks::Widest<A, B>;
  static_assert(ks::lanes_of<V> == ks::lanes_of<C>, "select needs a condition for each lane");
  return ks::tabulate<V>([&](int at) {
    const bool chosen = ks::Wide<C> ? ks::top_bit(ks::lane(choice, at)) : ks::lane(choice, at) != 0;
    return chosen ? ks::ElementOf<V>(ks::lane(yes, at)) : ks::ElementOf<V>(ks::lane(no, at));
  });
}

template <ks::Operand... Operands> auto bitselect(Operands... operands) {
  using V = ks::Widest<Operands...>;
  using T = ks::ElementOf<V>;
  using Bits = ks::Bits<sizeof(T)>;
  return ks::across<V, V>([](T no, T yes, T choice) {
    const Bits mask = ks::bit_cast<Bits>(choice);
    return ks::bit_cast<T>(Bits((ks::bit_cast<Bits>(no) & ~mask) | (ks::bit_cast<Bits>(yes) & mask)));
  }, operands...);
}

template <ks::Wide V, ks::Wide Mask> auto shuffle2(V a, V b, Mask mask) {
  return ks::tabulate<ks::Vector<ks::ElementOf<V>, ks::lanes_of<Mask>>>([&](int at) {
    const auto source = ks::lane(mask, at);
    return (source & ks::lanes_of<V> ? b : a)[source % ks::lanes_of<V>];
  });
}

template <ks::Wide V, ks::Wide Mask> auto shuffle(V a, Mask mask) { return shuffle2(a, a, mask); }
