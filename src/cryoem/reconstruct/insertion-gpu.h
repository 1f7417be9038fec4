// What gathering and scattering share on a GPU. The parameters are those of Střelák and others, "A GPU acceleration of 3-D
// Fourier reconstruction in cryo-EM".
//
// BLOCK_DIM    A group has this many threads squared.
// TILE_SIZE    Neighbouring threads form strips this wide, and not rows.
// GRID_DIM_Z   Planes that are inserted side by side.
// PRECOMP_INT  Whether weights come from a table, or are computed.
// SHARED_INT   Whether that table is first copied to shared memory.
#ifndef CRYOEM_INSERTION_GPU_H
#define CRYOEM_INSERTION_GPU_H
#include <kernelsmith/gpu.h>

#include "insertion.h"

#define RANK ((int)(THREAD(1) * BLOCK_DIM + THREAD(0)))
#define TOGETHER(index, count) for (int index = RANK; index < (count); index += BLOCK_DIM * BLOCK_DIM)
// A thread's place in its group.
#define ACROSS (TILE_SIZE == 1 ? (int)THREAD(0) : RANK % TILE_SIZE + RANK / (BLOCK_DIM * TILE_SIZE) * TILE_SIZE)
#define DOWN (TILE_SIZE == 1 ? (int)THREAD(1) : RANK / TILE_SIZE % BLOCK_DIM)

#if SHARED_INT
#define LOAD_TABLE()                                                                                                   \
  SHARED float weights[TABLE_LENGTH];                                                                                  \
  TOGETHER(place, TABLE_LENGTH) weights[place] = table[place];                                                         \
  BARRIER()
#else
#define LOAD_TABLE() GLOBAL const float *weights = table
#endif
#define WEIGHT_AT(t) (PRECOMP_INT ? weights[TABLE_PLACE(t)] : WINDOW_ROOT(t) * WINDOW_ROOT(t))

// One of the four parts of any pixel of the whole plane.
DEVICE float part_at(GLOBAL const float *image, int u, int v, int part) {
  if (abs(u) > IMAGE_RADIUS || abs(v) > IMAGE_RADIUS) return 0;
  return u >= 0 ? image[4 * PIXEL_AT(u, v) + part] : (part == 1 ? -1 : 1) * image[4 * PIXEL_AT(-u, -v) + part];
}

#endif
