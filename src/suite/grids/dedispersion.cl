// For each trial dispersion, the sum of a radio signal's channels, each read later by the trial's number times its lag.
// A channel has SLACK more samples than a sum has, and no delay is taken to be longer.
//
// TILE_X, TILE_Y        Vectors of samples, and trials, for each thread.
// STRIDED_X, STRIDED_Y  Whether those are a group's side apart, rather than neighbours.
// UNROLL                Of the loop over channels.
#include "../tiles.h"

#define PLACE(axis, item, tile, strided, side)                                                                         \
  ((int)(GROUP(axis) * (side) * (tile) + ((strided) ? (item) * (side) + THREAD(axis) : THREAD(axis) * (tile) + (item))))
#define SAMPLE(x) (PLACE(0, x, TILE_X, STRIDED_X, block_size_x) * LANES)
#define TRIAL(y) PLACE(1, y, TILE_Y, STRIDED_Y, block_size_y)

KERNEL void dedisperse(GLOBAL float *restrict sums, GLOBAL const float *restrict signal,
                       GLOBAL const float *restrict lags, int samples, int trials, int channels) {
  floats own[TILE_Y][TILE_X];
  EACH(y, TILE_Y) EACH(x, TILE_X) own[y][x] = 0;
  UNROLLED_BY(UNROLL) for (int channel = 0; channel < channels; channel++)
    EACH(y, TILE_Y) {
      const u32 delay = min((u32)(int)(TRIAL(y) * lags[channel]), (u32)(SLACK - LANES));
      GLOBAL const float *delayed = signal + channel * (samples + SLACK) + delay;
      EACH(x, TILE_X) own[y][x] += LOAD_VECTOR(float32, delayed + min(SAMPLE(x), samples));
    }
  EACH(y, TILE_Y) EACH(x, TILE_X)
    if (TRIAL(y) < trials) STORE_SOME(float32, sums + TRIAL(y) * samples + SAMPLE(x), own[y][x], samples - SAMPLE(x));
}
