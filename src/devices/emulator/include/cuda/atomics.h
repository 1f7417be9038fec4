// CUDA's atomic functions. They are templates, so a kernel's own atomicMax(float *, float) takes precedence.
#pragma once
#include "../core.h"

#define KS_SCOPED(name, Kind, result)                                                                                  \
  template <Kind T> T name(T *address, ks::Given<T> value) {                                                           \
    return ks::atomically(address, [=](T old) { return T(result); });                                                  \
  }
#define KS_DEFINE(name, Kind, result)                                                                                  \
  KS_SCOPED(name, Kind, result) KS_SCOPED(name##_block, Kind, result) KS_SCOPED(name##_system, Kind, result)
KS_DEFINE(atomicAdd, class, old + value)
KS_DEFINE(atomicSub, ks::Integer, old - value)
KS_DEFINE(atomicExch, class, value)
KS_DEFINE(atomicMin, ks::Integer, ks::lesser(old, value))
KS_DEFINE(atomicMax, ks::Integer, ks::greater(old, value))
KS_DEFINE(atomicInc, ks::Integer, old >= value ? 0 : old + 1)
KS_DEFINE(atomicDec, ks::Integer, old == 0 || old > value ? value : old - 1)
KS_DEFINE(atomicAnd, ks::Integer, old &value)
KS_DEFINE(atomicOr, ks::Integer, old | value)
KS_DEFINE(atomicXor, ks::Integer, old ^ value)
#undef KS_DEFINE
#undef KS_SCOPED

#define KS_DEFINE(name)                                                                                                \
  template <ks::Integer T> T name(T *address, ks::Given<T> expected, ks::Given<T> value) {                             \
    return ks::atomically(address, [=](T old) { return old == expected ? value : old; });                              \
  }
KS_DEFINE(atomicCAS) KS_DEFINE(atomicCAS_block) KS_DEFINE(atomicCAS_system)
#undef KS_DEFINE
