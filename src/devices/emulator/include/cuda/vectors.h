// CUDA's vector types, with the alignments of its programming guide.
#pragma once
#include "../core.h"

#define KS_DEFINE(name, T)                                                                                             \
  struct name##1 { T x; };                                                                                             \
  struct alignas(2 * sizeof(T)) name##2 { T x, y; };                                                                   \
  struct name##3 { T x, y, z; };                                                                                       \
  struct alignas(sizeof(T) == 8 ? 16 : 4 * sizeof(T)) name##4 { T x, y, z, w; };                                       \
  inline name##1 make_##name##1(T x) { return {x}; }                                                                   \
  inline name##2 make_##name##2(T x, T y) { return {x, y}; }                                                           \
  inline name##3 make_##name##3(T x, T y, T z) { return {x, y, z}; }                                                   \
  inline name##4 make_##name##4(T x, T y, T z, T w) { return {x, y, z, w}; }
KS_DEFINE(char, signed char) KS_DEFINE(uchar, unsigned char) KS_DEFINE(short, short) KS_DEFINE(ushort, unsigned short)
KS_DEFINE(int, int) KS_DEFINE(uint, unsigned) KS_DEFINE(long, long) KS_DEFINE(ulong, unsigned long)
KS_DEFINE(longlong, long long)
KS_DEFINE(ulonglong, unsigned long long)
KS_DEFINE(float, float)
KS_DEFINE(double, double)
#undef KS_DEFINE

struct dim3 {
  unsigned x, y, z;
  constexpr dim3(unsigned x = 1, unsigned y = 1, unsigned z = 1) : x(x), y(y), z(z) {}
  constexpr dim3(uint3 sides) : x(sides.x), y(sides.y), z(sides.z) {}
  constexpr operator uint3() const { return {x, y, z}; }
};
