// Swaps a small block of a square with its mirror image, transposing both. See swap-tiles.c for the macros.
#pragma once

#if CELL_BYTES <= 16 && (CELL_BYTES & (CELL_BYTES - 1)) == 0
#define ELEMENT_BYTES CELL_BYTES
#endif
#include "../simd.h"
#if STAGED
#include "staged-block.h"
#endif

// The side of a block, whose rows are a line each if the cells allow.
#ifdef ELEMENT_BYTES
enum { BLOCK = LINE / CELL_BYTES };
#else
enum { BLOCK = 8 };
#endif

INLINE void swap_cells(char *a, char *b) {
  // In pieces that each fit a register, or the compiler would pass odd sizes through the stack.
  UNROLLED for (int size = LINE; size > 0; size /= 2)
    if (CELL_BYTES & size) {
      char from_a[LINE], from_b[LINE];
      memcpy(from_a, a, size), memcpy(from_b, b, size);
      memcpy(a, from_b, size), memcpy(b, from_a, size);
      a += size, b += size;
    }
}

#ifdef ELEMENT_BYTES
// Each row of `b` is written as soon as it is read, before rows at a power-of-two stride can evict it. `a` may be `b`.
INLINE void swap_vectors(char *a, char *b, size_t stride) {
  vector rows[SIDE];
  UNROLLED for (int i = 0; i < SIDE; i++) memcpy(&rows[i], a + i * stride, sizeof(vector));
  transpose_square(rows);
  UNROLLED for (int i = 0; i < SIDE; i++) {
    const vector leaving = rows[i];
    memcpy(&rows[i], b + i * stride, sizeof(vector));
    memcpy(b + i * stride, &leaving, sizeof(vector));
  }
  if (a == b) return;
  transpose_square(rows);
  UNROLLED for (int i = 0; i < SIDE; i++) memcpy(a + i * stride, &rows[i], sizeof(vector));
}
#endif

// `a` has rows x columns cells. It is `b` for a block on the main diagonal.
INLINE void swap_in_place(char *a, char *b, size_t stride, size_t rows, size_t columns) {
  size_t rows_done = 0, columns_done = 0;
#ifdef ELEMENT_BYTES
  rows_done = rows - rows % SIDE, columns_done = columns - columns % SIDE;
  for (size_t y = 0; y < rows_done; y += SIDE)
    for (size_t x = 0; x < (a == b ? y + 1 : columns_done); x += SIDE)
      swap_vectors(a + y * stride + x * CELL_BYTES, b + x * stride + y * CELL_BYTES, stride);
#endif
  for (size_t y = columns_done == columns ? rows_done : 0; y < rows; y++)
    for (size_t x = y < rows_done ? columns_done : 0; x < (a == b ? y : columns); x++)
      swap_cells(a + y * stride + x * CELL_BYTES, b + x * stride + y * CELL_BYTES);
}

INLINE void swap_block(char *a, char *b, size_t stride, size_t rows, size_t columns) {
#if STAGED
  if (rows == BLOCK && columns == BLOCK) {
    staged_block from_a, from_b;
    stage_block(from_a, a, stride);
    if (a != b) stage_block(from_b, b, stride);
    unstage_block(b, stride, from_a);
    if (a != b) unstage_block(a, stride, from_b);
    return;
  }
#endif
  swap_in_place(a, b, stride, rows, columns);
}
