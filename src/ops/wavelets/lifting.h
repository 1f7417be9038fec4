// The arithmetic of lifting, and the edges of a block, for C and for GPUs. lifting.ts defines the macros.
// A product and a sum must not be fused, so that every device gives the same bits.
#ifndef KERNELSMITH_LIFTING_H
#define KERNELSMITH_LIFTING_H

typedef signed char i8;
typedef SCALAR scalar;

#if defined(__CUDACC__) && !INTEGER
// No pragma keeps NVIDIA's compiler from fusing.
#define PRODUCT(a, b) (sizeof(scalar) == 4 ? (scalar)__fmul_rn(a, b) : (scalar)__dmul_rn(a, b))
#else
#define PRODUCT(a, b) ((a) * (b))
#endif

// A block's coefficients depend on this many samples on either side of it.
enum { HALO = 4 };

// The step that comes at a turn, and whether it changes the odd samples or the even.
DEVICE int step_at(int turn) { return INVERSE ? STEPS - 1 - turn : turn; }
DEVICE int parity_of(int step) { return 1 - step % 2; }

DEVICE scalar lifted(int step, scalar own, scalar before, scalar after) {
  const scalar weights[STEPS] = {WEIGHTS};
#if INTEGER
  // Sums wrap around, which the inverse undoes.
  const u32 sum = HAAR ? (u32)(step == 0 ? before : after) : (u32)before + (u32)after + 2 * step;
  const u32 change = (u32)((int)sum >> weights[step]);
  return (scalar)(step == INVERSE ? (u32)own - change : (u32)own + change);
#else
  const scalar change = PRODUCT(weights[step], HAAR ? (step == 0 ? before : after) : before + after);
  return INVERSE ? own - change : own + change;
#endif
}

DEVICE scalar scaled(int parity, scalar value) { return PRODUCT(value, (scalar)(parity ? HIGH_GAIN : LOW_GAIN)); }

// Where a sample of a block is once the even ones have been put first.
DEVICE u64 split_place(u64 at, u64 count) { return at / 2 + at % 2 * ((count + 1) / 2); }

// Where the line has one of the 2 x HALO samples around the block that starts at `first`. The line is mirrored at its
// ends. For the inverse, each block of `span` is still split.
DEVICE u64 halo_place(u64 length, u64 span, u64 first, u32 index) {
  const u64 end = first + span < length ? first + span : length, period = 2 * (length - 1);
  u64 at = index >= HALO ? end + index - HALO : first > 0 ? first + index - HALO : HALO - index;
  if (at >= length) {
    if (at >= period) at %= period;
    at = HAAR ? length - 1 : at < length ? at : period - at;
  }
  if (!INVERSE) return at;
  const u64 start = at < span ? 0 : at - at % span;
  return start + split_place(at - start, start + span < length ? span : length - start);
}

// Haar pairs a lone last sample with itself, so the detail that is not stored is zero.
DEVICE scalar halo_value(scalar stored) { return HAAR && INVERSE ? 0 : stored; }

#endif
