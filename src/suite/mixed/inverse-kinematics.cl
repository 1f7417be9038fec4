// The four angles of an arm: its turn about the upright, and its shoulder, elbow and wrist. `targets` has rows of x, y,
// z and the hand's pitch. UPPER, FORE and HAND are the lengths of its parts.
#include "items.h"

KERNEL void inverse_kinematics(GLOBAL STORED(OUT) *restrict angles, GLOBAL const STORED(IN) *restrict targets, int n) {
  const real upper = UPPER, fore = FORE, hand = HAND;
  EACH(item, ITEMS) {
    const int at = PLACE(item);
    const reals x = READ(IN, targets, at, n), y = READ(IN, targets + n, at, n);
    const reals z = READ(IN, targets + 2 * n, at, n), pitch = READ(IN, targets + 3 * n, at, n);
    // The wrist's place, in the plane of the arm.
    const reals reach = ROUNDED(SQRT(COMPUTE, x * x + y * y) - hand * COS(COMPUTE, pitch));
    const reals height = ROUNDED(z - hand * SIN(COMPUTE, pitch));
    const reals cosine =
        ROUNDED((reach * reach + height * height - upper * upper - fore * fore) * (1 / (2 * upper * fore)));
    const reals bend = IF_LESS(COMPUTE, cosine, -1, -1, IF_LESS(COMPUTE, 1, cosine, 1, cosine));
    const reals elbow = ACOS(COMPUTE, bend);
    const reals offset = ATAN2(COMPUTE, fore * SIN(COMPUTE, elbow), upper + fore * bend);
    const reals shoulder = ROUNDED(ATAN2(COMPUTE, height, reach) - offset);
    WRITE(OUT, angles, at, n, ATAN2(COMPUTE, y, x));
    WRITE(OUT, angles + n, at, n, shoulder);
    WRITE(OUT, angles + 2 * n, at, n, elbow);
    WRITE(OUT, angles + 3 * n, at, n, ROUNDED(pitch - shoulder - elbow));
  }
}
