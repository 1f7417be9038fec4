// Votes, shuffles and reductions within a warp. Reading a lane that takes no part, which CUDA leaves undefined, gives
// 0.
#pragma once
#include "../core.h"

namespace ks {

template <class T> unsigned exchange(unsigned mask, T value, Place at) {
  static_assert(sizeof(T) <= sizeof(u64), "a warp function takes a value of up to 8 bytes");
  return ks_exchange(mask, bit_cast<Bits<sizeof(T)>>(value), at.file, at.line);
}

template <class T> T exchanged(unsigned lane) { return bit_cast<T>(Bits<sizeof(T)>(ks_exchanged(lane))); }

// `source` is a lane of the warp. One that lies outside the caller's segment of `width` gives the caller's own value.
template <class T> T shuffle(unsigned mask, T value, int source, int width, bool sees_earlier, Place at) {
  exchange(mask, value, at);
  const int first = ks_lane & -width;
  return exchanged<T>((source < first + width) & (sees_earlier | (source >= first)) ? source : ks_lane);
}

template <class T, class Combine> T reduce(unsigned mask, T value, Place at, Combine combine) {
  unsigned lanes = exchange(mask, value, at);
  T result = exchanged<T>(__builtin_ctz(lanes));
  while (lanes &= lanes - 1) result = combine(result, exchanged<T>(__builtin_ctz(lanes)));
  return result;
}

} // namespace ks

inline unsigned __activemask() { return ks_active_lanes(); }
inline void __syncwarp(unsigned mask = ~0u, ks::Place at = {}) { ks_sync_warp(mask, at.file, at.line); }

inline unsigned __ballot_sync(unsigned mask, int yes, ks::Place at = {}) {
  return ks::exchange(mask, yes != 0, at), ks_lanes_holding(1);
}
inline int __any_sync(unsigned mask, int yes, ks::Place at = {}) { return __ballot_sync(mask, yes, at) != 0; }
inline int __all_sync(unsigned mask, int yes, ks::Place at = {}) { return __ballot_sync(mask, !yes, at) == 0; }

inline int __uni_sync(unsigned mask, int yes, ks::Place at = {}) {
  const unsigned lanes = ks::exchange(mask, yes != 0, at);
  return ks_lanes_holding(yes != 0) == lanes;
}

template <class T> unsigned __match_any_sync(unsigned mask, T value, ks::Place at = {}) {
  return ks::exchange(mask, value, at), ks_lanes_holding(ks_exchanged(ks_lane));
}

template <class T> unsigned __match_all_sync(unsigned mask, T value, int *are_same, ks::Place at = {}) {
  const unsigned lanes = ks::exchange(mask, value, at);
  *are_same = ks_lanes_holding(ks_exchanged(ks_lane)) == lanes;
  return *are_same ? mask : 0;
}

// The forms without a mask, from before Volta, take the lanes that happen to be together.
inline unsigned __ballot(int yes, ks::Place at = {}) { return __ballot_sync(__activemask(), yes, at); }
inline int __any(int yes, ks::Place at = {}) { return __any_sync(__activemask(), yes, at); }
inline int __all(int yes, ks::Place at = {}) { return __all_sync(__activemask(), yes, at); }

#define KS_DEFINE(name, source, sees_earlier)                                                                          \
  template <class T> T name##_sync(unsigned mask, T value, int by, int width = 32, ks::Place at = {}) {                \
    return ks::shuffle(mask, value, source, width, sees_earlier, at);                                                  \
  }                                                                                                                    \
  template <class T> T name(T value, int by, int width = 32, ks::Place at = {}) {                                      \
    return name##_sync(__activemask(), value, by, width, at);                                                          \
  }
KS_DEFINE(__shfl, (ks_lane & -width) | (by & (width - 1)), false)
KS_DEFINE(__shfl_up, ks_lane - (by & 31), false)
KS_DEFINE(__shfl_down, ks_lane + (by & 31), false)
KS_DEFINE(__shfl_xor, ks_lane ^ (by & 31), true)
#undef KS_DEFINE

#define KS_DEFINE(name, result)                                                                                        \
  template <ks::Integer T> T __reduce_##name##_sync(unsigned mask, T value, ks::Place at = {}) {                       \
    return ks::reduce(mask, value, at, [](T a, T b) { return result; });                                               \
  }
KS_DEFINE(add, a + b) KS_DEFINE(min, ks::lesser(a, b)) KS_DEFINE(max, ks::greater(a, b))
KS_DEFINE(and, a &b) KS_DEFINE(or, a | b) KS_DEFINE(xor, a ^ b)
#undef KS_DEFINE
