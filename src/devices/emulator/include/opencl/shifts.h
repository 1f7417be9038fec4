// OpenCL takes a shift's count modulo the width, where C leaves a larger one undefined. So the translator writes
// `a << b` as `a << ks::By() << b`, and `a <<= b` as `a <<= ks::By() = b`, neither of which changes how operands group.
#pragma once
#include "vector.h"

namespace ks {

struct Count {
  int bits;
};

struct By {
  template <class B> constexpr auto operator=(B count) const {
    if constexpr (Wide<B>) return count;
    else return Count{int(count)};
  }
};

template <class A> struct Shifted {
  A value;
};

#define KS_DEFINE(op)                                 \
  template <Integer A>                                \
  constexpr auto operator op(A a, Count count) {      \
    return a op(count.bits & (8 * sizeof(+a) - 1));   \
  }                                                   \
  template <Wide A>                                   \
  A operator op(A a, Count count) {                   \
    return a op count.bits;                           \
  }                                                   \
  template <Integer A>                                \
  A& operator op## = (A & a, Count count) {           \
    return a = a op count, a;                         \
  }                                                   \
  template <class A>                                  \
  constexpr Shifted<A> operator op(A a, By) {         \
    return {a};                                       \
  }                                                   \
  template <class A, class B>                         \
  constexpr auto operator op(Shifted<A> a, B count) { \
    return a.value op(By() = count);                  \
  }
KS_DEFINE(<<)
KS_DEFINE(>>)
#undef KS_DEFINE

} // namespace ks
