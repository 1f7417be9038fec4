// The steps that put the even chunks of a line before the odd ones, for C and for GPUs. See exchanges.ts.
#ifndef KERNELSMITH_EXCHANGE_H
#define KERNELSMITH_EXCHANGE_H

enum { SWAP, SHIFT, REVERSE };

// It has `moves` that are independent of each other.
typedef struct {
  u32 kind, first, size, moves;
} exchange;

// `a` takes what `b` held, `b` what `c` held, and `c` what `a` held. In a swap, `c` is `b`.
typedef struct {
  u64 a, b, c;
} move;

DEVICE move move_of(exchange step, u32 index) {
  if (step.kind == REVERSE) {
    const u64 mirrored = (u64)step.first + step.size - 1 - index;
    const move swap = {(u64)step.first + index, mirrored, mirrored};
    return swap;
  }
  const u64 size = step.size, set = index / step.size, first = (u64)step.first + index % step.size;
  if (step.kind == SWAP) {
    const move swap = {first + (4 * set + 1) * size, first + (4 * set + 2) * size, first + (4 * set + 2) * size};
    return swap;
  }
  // Eight sets have the cycles (1 2 4) and (6 5 3).
  const u64 base = 8 * (set / 2), flip = set % 2 * 7;
  const move shift = {first + (base + (1 ^ flip)) * size, first + (base + ((INVERSE ? 4 : 2) ^ flip)) * size,
                      first + (base + ((INVERSE ? 2 : 4) ^ flip)) * size};
  return shift;
}

#endif
