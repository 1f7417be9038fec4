// Of cooperative groups: the block, and its tiles of up to a warp.
#pragma once
#include "vectors.h"
#include "warp.h"

namespace cooperative_groups {

struct thread_block {
  static void sync(ks::Place at = {}) { ks_barrier(false, at.file, at.line); }
  static unsigned thread_rank() {
    return ks_thread.x + ks_group_sides.x * (ks_thread.y + ks_group_sides.y * ks_thread.z);
  }
  static unsigned num_threads() { return ks_group_sides.x * ks_group_sides.y * ks_group_sides.z; }
  static unsigned size() { return num_threads(); }
  static dim3 group_index() { return {ks_group.x, ks_group.y, ks_group.z}; }
  static dim3 thread_index() { return {ks_thread.x, ks_thread.y, ks_thread.z}; }
  static dim3 dim_threads() { return {ks_group_sides.x, ks_group_sides.y, ks_group_sides.z}; }
  static dim3 group_dim() { return dim_threads(); }
};

template <unsigned width, class Parent = void> struct thread_block_tile {
  static_assert(width <= 32 && (width & (width - 1)) == 0, "the emulator's tiles have 1, 2, 4, 8, 16 or 32 threads");

  unsigned parent_rank, parent_size;

  static unsigned first_lane() { return ks_lane & -width; }
  static unsigned mask() { return ~0u >> (32 - width) << first_lane(); }
  static unsigned thread_rank() { return ks_lane % width; }
  static constexpr unsigned num_threads() { return width; }
  static constexpr unsigned size() { return width; }
  unsigned meta_group_rank() const { return parent_rank / width; }
  unsigned meta_group_size() const { return (parent_size + width - 1) / width; }

  static void sync(ks::Place at = {}) { __syncwarp(mask(), at); }
  static int any(int yes, ks::Place at = {}) { return __any_sync(mask(), yes, at); }
  static int all(int yes, ks::Place at = {}) { return __all_sync(mask(), yes, at); }
  static unsigned ballot(int yes, ks::Place at = {}) { return __ballot_sync(mask(), yes, at) >> first_lane(); }
#define KS_DEFINE(name)                                                                                                \
  template <class T> static T name(T value, int by, ks::Place at = {}) {                                               \
    return __##name##_sync(mask(), value, by, width, at);                                                              \
  }
  KS_DEFINE(shfl) KS_DEFINE(shfl_up) KS_DEFINE(shfl_down) KS_DEFINE(shfl_xor)
#undef KS_DEFINE
};

inline thread_block this_thread_block() { return {}; }

template <unsigned width, class Parent> thread_block_tile<width> tiled_partition(const Parent &parent) {
  return {parent.thread_rank(), parent.size()};
}

template <class Group> void sync(const Group &group, ks::Place at = {}) { group.sync(at); }

template <class T> struct plus { T operator()(T a, T b) const { return a + b; } };
template <class T> struct less { T operator()(T a, T b) const { return ks::lesser(a, b); } };
template <class T> struct greater { T operator()(T a, T b) const { return ks::greater(a, b); } };

template <unsigned width, class T, class Combine>
T reduce(const thread_block_tile<width> &tile, T value, Combine combine, ks::Place at = {}) {
  for (int by = width / 2; by > 0; by /= 2) value = combine(value, tile.shfl_xor(value, by, at));
  return value;
}

} // namespace cooperative_groups
