// What the translator turns convert_ and as_ functions into.
#pragma once
#include "vector.h"

namespace ks {

// A conversion to an integer saturates whether or not it is asked to, if it is from a float, as GPUs do.
template <class To, bool saturates, Rounding rounding, class From> To converted(From value) {
  if constexpr (same<From, Half>) return converted<To, saturates, rounding>(float(value));
  else if constexpr (same<To, Half>) return Half(value, rounding);
  else if constexpr (Integer<To> && Integer<From>) return saturates ? saturated<To>(value) : To(value);
  else if constexpr (Integer<To>) return saturated<To>(whole(value, rounding));
  else if constexpr (rounding == NEAREST) return To(value);
  else return same<To, float> ? ks_to_float(value, rounding) : ks_to_double(value, rounding);
}

template <class To, bool saturates, Rounding rounding, Operand From> To convert(From value) {
  static_assert(lanes_of<To> == lanes_of<From>, "a conversion keeps the number of lanes");
  return tabulate<To>([&](int at) { return converted<ElementOf<To>, saturates, rounding>(lane(value, at)); });
}

} // namespace ks
