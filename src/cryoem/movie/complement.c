// For each spectrum, the sum of all the others.
#include "../maths.h"

enum { STRETCH = 1024 };

void complement(float *others, const float *spectra, int length, int count) {
#pragma omp parallel for if (WORTH_THREADS(count, length))
  for (int start = 0; start < length; start += STRETCH) {
    float total[STRETCH] = {0};
    const int end = least(STRETCH, length - start);
    for (size_t index = 0; index < count; index++)
      for (int at = 0; at < end; at++) total[at] += spectra[index * length + start + at];
    for (size_t index = 0; index < count; index++)
      for (int at = 0; at < end; at++) others[index * length + start + at] = total[at] - spectra[index * length + start + at];
  }
}
