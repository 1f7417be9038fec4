// Takes the dark image off a frame and multiplies it by the gain. What `out` has beyond the frame mirrors it.
#include "../maths.h"

INLINE int mirrored(int at, int side) { return at < side ? at : most(0, 2 * side - 1 - at); }

void calibrate(float *out, const float *frame, const float *dark, const float *gain, int rows, int columns, int out_rows, int out_columns,
               int has_dark, int has_gain) {
#pragma omp parallel for if (WORTH_THREADS(out_rows, out_columns))
  for (int y = 0; y < out_rows; y++) {
    const size_t start = (size_t)mirrored(y, rows) * columns;
    float *restrict row = out + (size_t)y * out_columns;
    for (int x = 0; x < columns; x++) row[x] = (frame[start + x] - (has_dark ? dark[start + x] : 0)) * (has_gain ? gain[start + x] : 1);
    for (int x = columns; x < out_columns; x++) row[x] = row[mirrored(x, columns)];
  }
}
