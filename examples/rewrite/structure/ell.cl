// y = A x for a sparse matrix in ELL form, with a thread for each row.
// Every row has `width` values and their columns, and the rows are stored one after another.
#include <kernelsmith/gpu.h>

// kernelsmith: structure values[rows][width], columns[rows][width]
KERNEL void ell(GLOBAL float *y, GLOBAL const float *values, GLOBAL const int *columns, GLOBAL const float *x,
                int rows, int width) {
  const int row = INDEX(0);
  if (row >= rows) return;
  float sum = 0;
  for (int k = 0; k < width; k++) sum += values[row * width + k] * x[columns[row * width + k]];
  y[row] = sum;
}
