// A particle's shift and contrast transfer function, at frequency (u, v) of its box. Angles are in turns.
#pragma once
#include "../maths.h"

// What the CTF has done to the image: nothing, all, all but its sign, or all twice.
enum { PLAIN, MODULATED, FLIPPED, PREMULTIPLIED };

typedef struct {
  float shift[2], gain, state;
  // Coefficients of u * u, u * v and v * v: in the square of the frequency, and in the phase of defocus.
  float square[3], defocus[3];
  float spherical, phase, decay, scale;
} transfer;

typedef struct {
  float odd, even;
} aberration;

INLINE float form_at(const float form[3], float u, float v) { return (form[0] * u + form[1] * v) * u + form[2] * v * v; }

// Fills `ctf` for a row of frequencies.
INLINE void ctf_along(float *restrict ctf, const transfer *given, const aberration *row, int v, int count) {
  const transfer t = *given;
  const float scale = t.state == PLAIN ? 0 : t.scale, level = t.state == PLAIN;
  for (int u = 0; u < count; u++) {
    const float square = form_at(t.square, u, v);
    const float phase = form_at(t.defocus, u, v) - t.spherical * square * square + t.phase - row[u].even;
    ctf[u] = level + scale * sine_of(phase);
  }
  if (t.decay != 0)
    for (int u = 0; u < count; u++) ctf[u] *= __builtin_expf(-t.decay * form_at(t.square, u, v));
}

// A value of the image, moved and freed of odd aberrations.
INLINE complex_t restored(complex_t value, const transfer *t, aberration there, int u, int v) {
  return turned((complex_t){t->gain * value.re, t->gain * value.im}, -(u * t->shift[0] + v * t->shift[1]) - there.odd);
}
