// Floats of 16 bits: half has 5 of exponent, and bfloat16 has 8. An operation is made in float, which has over twice
// the digits, so rounding its result again gives the correctly rounded one.
#pragma once
#include "core.h"

namespace ks {

template <int exponent_bits> struct Narrow {
  unsigned short bits;

  Narrow() = default;
  template <Number T> Narrow(T value, Rounding rounding = NEAREST)
      : bits(ks_narrow(double(value), exponent_bits, rounding)) {}
  Narrow(const Narrow<13 - exponent_bits> &other) : Narrow(float(other)) {}

  operator float() const { return widened(bits); }
  operator float() const volatile { return widened(bits); }

  static Narrow of_bits(unsigned short bits) { return bit_cast<Narrow>(bits); }
  static float widened(unsigned short bits) {
    return exponent_bits == 5 ? ks_widen_half(bits) : bit_cast<float>(unsigned(bits) << 16);
  }

  friend Narrow operator-(Narrow value) { return of_bits(value.bits ^ 0x8000); }
  Narrow &operator++() { return *this += 1; }
  Narrow &operator--() { return *this -= 1; }

  // With a wider float the result is of that type, and with an integer it is of this one, as in C.
#define KS_DEFINE(op)                                                                                                  \
  friend Narrow operator op(Narrow a, Narrow b) { return float(a) op float(b); }                                       \
  template <Number T> friend auto operator op(Narrow a, T b) { return Either<Integer<T>, Narrow, T>(float(a) op b); }  \
  template <Number T> friend auto operator op(T a, Narrow b) { return Either<Integer<T>, Narrow, T>(a op float(b)); }  \
  template <class T> Narrow &operator op##=(T other) { return *this = Narrow(*this op other); }
  KS_DEFINE(+) KS_DEFINE(-) KS_DEFINE(*) KS_DEFINE(/)
#undef KS_DEFINE
};

using Half = Narrow<5>;
using Bfloat16 = Narrow<8>;

// The sum is rounded to odd in double, so that the second rounding is right.
template <int bits> Narrow<bits> fused(Narrow<bits> a, Narrow<bits> b, Narrow<bits> c) {
  const double up = ks_round_double(FUSED, UP, float(a), float(b), float(c));
  const double down = ks_round_double(FUSED, DOWN, float(a), float(b), float(c));
  return up == down || bit_cast<u64>(up) % 2 == 1 ? up : down;
}

} // namespace ks
