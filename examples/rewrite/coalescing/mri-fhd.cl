// The vector F^H d of magnetic resonance imaging: at each voxel, the sum over samples of rho * exp(2 pi i k . x).
// A thread takes one voxel, and every thread reads all the samples.
#include <kernelsmith/gpu.h>

// kernelsmith: coalesce
KERNEL void mri_fhd(GLOBAL float *realFhd, GLOBAL float *imagFhd,
                    GLOBAL const float *x, GLOBAL const float *y, GLOBAL const float *z,
                    GLOBAL const float *kx, GLOBAL const float *ky, GLOBAL const float *kz,
                    GLOBAL const float *realRho, GLOBAL const float *imagRho, int voxels, int samples) {
  const int voxel = INDEX(0);
  if (voxel >= voxels) return;
  const float px = x[voxel], py = y[voxel], pz = z[voxel];
  float real = 0, imag = 0;
  for (int k = 0; k < samples; k++) {
    const float phase = 6.2831853f * (kx[k] * px + ky[k] * py + kz[k] * pz);
    const float cosine = cos(phase), sine = sin(phase);
    real += realRho[k] * cosine - imagRho[k] * sine;
    imag += imagRho[k] * cosine + realRho[k] * sine;
  }
  realFhd[voxel] = real;
  imagFhd[voxel] = imag;
}
