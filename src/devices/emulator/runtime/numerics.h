// Arithmetic that GPUs have and the C library lacks. Each function is right to a few units in a double's last place.
#pragma once
#include "thread.h"
#include <fenv.h>

namespace ks {

constexpr double PI = 3.14159265358979323846, ROOT_PI = 1.77245385090551602730;

// The operands are volatile, so that the compiler cannot move the arithmetic past a change of mode.
template <class T, class Compute> T rounded(Rounding rounding, Compute compute) {
  static constexpr int MODES[] = {FE_TONEAREST, FE_TOWARDZERO, FE_UPWARD, FE_DOWNWARD};
  fesetround(MODES[rounding]);
  const volatile T result = compute();
  fesetround(FE_TONEAREST);
  return result;
}

template <class T> T arithmetic(Arithmetic what, Rounding rounding, T first, T second, T third) {
  const volatile T a = first, b = second, c = third;
  return rounded<T>(rounding, [&]() -> T {
    if (what == FUSED) return sizeof(T) == 4 ? __builtin_fmaf(a, b, c) : __builtin_fma(a, b, c);
    if (what == ROOT) return sizeof(T) == 4 ? __builtin_sqrtf(a) : __builtin_sqrt(a);
    return what == ADD ? a + b : what == MULTIPLY ? a * b : a / b;
  });
}

} // namespace ks

#pragma GCC visibility push(default)
extern "C" {

unsigned short ks_narrow(double value, int exponent_bits, ks::Rounding rounding) {
  const int fraction_bits = 15 - exponent_bits, bias = (1 << (exponent_bits - 1)) - 1;
  const ks::u64 bits = __builtin_bit_cast(ks::u64, value), infinity = ((1 << exponent_bits) - 1) << fraction_bits;
  const unsigned sign = bits >> 63 << 15;
  if (value != value) return 0x7fff;
  if (value == 0 || __builtin_isinf(value)) return sign | (value == 0 ? 0 : infinity);
  const int exponent = int(bits >> 52 & 0x7ff) - 1023 + bias, kept_exponent = exponent < 1 ? 1 : exponent;
  const int wanted_shift = 52 - fraction_bits + kept_exponent - exponent, shift = wanted_shift < 60 ? wanted_shift : 60;
  const ks::u64 significand = (bits & ((1ull << 52) - 1)) | 1ull << 52;
  const ks::u64 kept = significand >> shift, rest = significand - (kept << shift), half = 1ull << (shift - 1);
  const bool away = rounding == (sign ? ks::DOWN : ks::UP);
  const bool up = rounding == ks::NEAREST ? rest + (kept & 1) > half : away && rest > 0;
  // The leading bit, and a carry out of the fraction, add themselves to the exponent.
  const ks::u64 magnitude = (ks::u64(kept_exponent - 1) << fraction_bits) + kept + up;
  return sign | (magnitude < infinity ? magnitude : rounding == ks::NEAREST || away ? infinity : infinity - 1);
}

float ks_widen_half(unsigned short bits) {
  const unsigned sign = unsigned(bits >> 15) << 31, rest = unsigned(bits & 0x7fff) << 13;
  const float magnitude = __builtin_bit_cast(float, rest) * 0x1p112f;
  return __builtin_bit_cast(
      float, sign | ((bits & 0x7c00) == 0x7c00 ? rest | 0x7f800000 : __builtin_bit_cast(unsigned, magnitude)));
}

float ks_round_float(ks::Arithmetic what, ks::Rounding rounding, float a, float b, float c) {
  return ks::arithmetic<float>(what, rounding, a, b, c);
}

double ks_round_double(ks::Arithmetic what, ks::Rounding rounding, double a, double b, double c) {
  return ks::arithmetic<double>(what, rounding, a, b, c);
}

float ks_to_float(long double value, ks::Rounding rounding) {
  const volatile long double exact = value;
  return ks::rounded<float>(rounding, [&] { return float(exact); });
}

double ks_to_double(long double value, ks::Rounding rounding) {
  const volatile long double exact = value;
  return ks::rounded<double>(rounding, [&] { return double(exact); });
}

double ks_sinpi(double x) {
  const double turn = __builtin_remainder(x, 2);
  return __builtin_sin(ks::PI * (__builtin_fabs(turn) > 0.5 ? __builtin_copysign(1, turn) - turn : turn));
}

double ks_cospi(double x) { return __builtin_sin(ks::PI * (0.5 - __builtin_fabs(__builtin_remainder(x, 2)))); }

double ks_erfcx(double x) {
  if (x < 25) return __builtin_exp(x * x) * (1 + __builtin_fma(x, x, -x * x)) * __builtin_erfc(x);
  double sum = 1, term = 1;
  for (int n = 1; n < 10; n++) sum += term *= (1 - 2 * n) / (2 * x * x);
  return sum / (x * ks::ROOT_PI);
}

// Newton's method on the logarithm of erfc, which is concave, so that it converges from any start.
double ks_erfcinv(double y) {
  if (!(y > 0 && y < 2)) return y == 0 ? __builtin_inf() : y == 2 ? -__builtin_inf() : __builtin_nan("");
  if (y > 0.5) return y < 1.5 ? ks_erfinv(1 - y) : -ks_erfcinv(2 - y);
  double x = __builtin_sqrt(-__builtin_log(y));
  for (int step = 0; step < 8; step++) {
    const double scaled = ks_erfcx(x);
    x += (__builtin_log(scaled) - x * x - __builtin_log(y)) * scaled * ks::ROOT_PI / 2;
  }
  return x;
}

double ks_erfinv(double y) {
  if (!(__builtin_fabs(y) <= 0.5)) return __builtin_copysign(ks_erfcinv(1 - __builtin_fabs(y)), y);
  double x = y * ks::ROOT_PI / 2;
  for (int step = 0; step < 5; step++) x -= (__builtin_erf(x) - y) * __builtin_exp(x * x) * ks::ROOT_PI / 2;
  return x;
}

// The power series has no cancellation, and overflows only where the function does.
double ks_bessel_i(int order, double x) {
  double term = order == 0 ? 1 : x / 2, sum = term;
  for (int k = 1; __builtin_fabs(term) > 1e-18 * __builtin_fabs(sum); k++)
    sum += term *= x * x / (4.0 * k * (k + order));
  return sum;
}
}
#pragma GCC visibility pop
