#pragma once
#include <stdint.h>

// Between 0 and 1. It depends only on its arguments, so threads may draw in any order. The mixing is SplitMix64's.
static inline double uniform_at(int seed, uint64_t index) {
  uint64_t bits = (index + ((uint64_t)seed << 40)) * 0x9e3779b97f4a7c15;
  bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9;
  bits = (bits ^ bits >> 27) * 0x94d049bb133111eb;
  return (((bits ^ bits >> 31) >> 12) + 0.5) / (1ull << 52);
}
