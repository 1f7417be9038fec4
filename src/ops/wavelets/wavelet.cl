// One level of a wavelet transform along one axis, in place. A group lifts a block of a few lines in shared memory and
// writes its even chunk and its odd one. Steps of `rearrange` then bring the chunks together. The inverse goes backwards.
//
// TILE        The scalars in a group's block.
// GROUP_SIZE  The threads of a group. It is not a macro.
// REARRANGE   By swaps or by cyclic shifts. The host chooses the steps.
#ifdef __OPENCL_VERSION__
#pragma OPENCL FP_CONTRACT OFF
#ifdef cl_khr_fp64
#pragma OPENCL EXTENSION cl_khr_fp64 : enable
#endif
#endif

#include <kernelsmith/gpu.h>
#include "exchange.h"
#include "lifting.h"

enum { MAX_LANES = 32 };

// Rows or columns, of `length` samples. Each channel of each is a lane. Strides are in scalars.
typedef struct {
  u64 length, along, across;
  u32 first_lane, lanes;
  // A group takes 1 << lane_bits lanes.
  u32 lane_bits, blocks;
} lines;

DEVICE u64 address_in(lines l, u32 lane, u64 at) {
  return (l.first_lane + lane) / CHANNELS * l.across + (l.first_lane + lane) % CHANNELS + at * l.along;
}

// Groups overwrite what their neighbours need, so that is saved by a launch before.
KERNEL void save_halos(GLOBAL const scalar *data, GLOBAL scalar *halos, lines l) {
  const u32 id = GROUP(0) * THREADS(0) + THREAD(0), lane = id % l.lanes, index = id / l.lanes, span = TILE >> l.lane_bits;
  if (index >= l.blocks * 2 * HALO) return;
  const u64 at = halo_place(l.length, span, (u64)(index / (2 * HALO)) * span, index % (2 * HALO));
  halos[id] = halo_value(data[address_in(l, lane, at)]);
}

KERNEL void lift_blocks(GLOBAL scalar *data, GLOBAL const scalar *halos, lines l) {
  SHARED scalar tile[TILE + 2 * HALO * MAX_LANES];
  const u32 bits = l.lane_bits, width = 1 << bits, span = TILE >> bits;
  const u32 block = GROUP(0) % l.blocks, first_lane = GROUP(0) / l.blocks << bits;
  const u64 first = (u64)block * span;
  const u32 count = l.length - first < span ? (u32)(l.length - first) : span, padded = count + 2 * HALO;
  for (u32 i = THREAD(0); i < padded << bits; i += THREADS(0)) {
    const u32 lane = first_lane + (i & (width - 1)), at = (i >> bits) - HALO;
    scalar value = 0;
    if (lane < l.lanes && at < count) value = data[address_in(l, lane, first + (INVERSE ? split_place(at, count) : at))];
    else if (lane < l.lanes) value = halos[(block * 2 * HALO + at + HALO - (i >> bits < HALO ? 0 : count)) * l.lanes + lane];
    tile[i] = INVERSE ? scaled(at % 2, value) : value;
  }
#pragma unroll
  for (int turn = 0; turn < STEPS; turn++) {
    const int step = step_at(turn);
    BARRIER();
    for (u32 i = THREAD(0); i < (padded - 1 - step % 2) / 2 << bits; i += THREADS(0)) {
      const u32 own = (2 * (i >> bits) + 2 - parity_of(step)) << bits | (i & (width - 1));
      tile[own] = lifted(step, tile[own], tile[own - width], tile[own + width]);
    }
  }
  BARRIER();
  for (u32 i = THREAD(0); i < count << bits; i += THREADS(0)) {
    const u32 lane = first_lane + (i & (width - 1)), at = i >> bits;
    const scalar value = tile[i + HALO * width];
    if (lane < l.lanes)
      data[address_in(l, lane, first + (INVERSE ? at : split_place(at, count)))] = INVERSE ? value : scaled(at % 2, value);
  }
}

// Neighbouring threads take the `near` lanes that lie side by side, and then the moves.
KERNEL void rearrange(GLOBAL scalar *data, lines l, exchange step, u32 near) {
  const u32 id = GROUP(0) * THREADS(0) + THREAD(0), lane = id / near / step.moves * near + id % near;
  if (lane >= l.lanes) return;
  const move m = move_of(step, id / near % step.moves);
  const u64 a = address_in(l, lane, m.a), b = address_in(l, lane, m.b), c = address_in(l, lane, m.c);
  const scalar held = data[a];
  data[a] = data[b];
  if (step.kind == SHIFT) data[b] = data[c];
  data[c] = held;
}
