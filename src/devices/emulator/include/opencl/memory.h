// OpenCL's atomics, and what the translator turns vload and vstore functions into.
#pragma once
#include "vector.h"

namespace ks {

template <int count, class T> auto load(size offset, const T *base) {
  return tabulate<Vector<T, count>>([&](int at) { return base[offset * count + at]; });
}

template <int count, class T> void store(Given<Vector<T, count>> value, size offset, T *base) {
  each_lane<count>([&](int at) { base[offset * count + at] = lane(value, at); });
}

// `stride` differs from `count` only in the aligned forms for three lanes.
template <int count, int stride> auto load_half(size offset, const Half *base) {
  return tabulate<Lanes<float, count>>([&](int at) { return float(base[offset * stride + at]); });
}

template <int count, int stride, Rounding rounding, class V> void store_half(V value, size offset, Half *base) {
  static_assert(lanes_of<V> == count, "the value has another number of lanes than the store");
  each_lane<count>([&](int at) { base[offset * stride + at] = Half(lane(value, at), rounding); });
}

} // namespace ks

template <class T> void prefetch(const T *, size_t) {}

#define KS_NAMED(name, Kind, parameters, result)                                                                       \
  template <Kind T> T name parameters { return ks::atomically(address, [=](T old) { return T(result); }); }
#define KS_DEFINE(name, ...) KS_NAMED(atomic_##name, __VA_ARGS__) KS_NAMED(atom_##name, __VA_ARGS__)
#define KS_BINARY(name, Kind, result) KS_DEFINE(name, Kind, (volatile T * address, ks::Given<T> value), result)
KS_BINARY(add, ks::Integer, old + value)
KS_BINARY(sub, ks::Integer, old - value)
KS_BINARY(xchg, ks::Number, value)
KS_BINARY(min, ks::Integer, ks::lesser(old, value))
KS_BINARY(max, ks::Integer, ks::greater(old, value))
KS_BINARY(and, ks::Integer, old &value)
KS_BINARY(or, ks::Integer, old | value)
KS_BINARY(xor, ks::Integer, old ^ value)
KS_DEFINE(inc, ks::Integer, (volatile T * address), old + 1)
KS_DEFINE(dec, ks::Integer, (volatile T * address), old - 1)
KS_DEFINE(cmpxchg, ks::Integer, (volatile T * address, ks::Given<T> expected, ks::Given<T> value),
          old == expected ? value : old)
#undef KS_BINARY
#undef KS_DEFINE
#undef KS_NAMED
