// What the insertion kernels share, in C, OpenCL and CUDA. Each adds every pixel of a plane to the voxels near it, weighted
// by a Kaiser-Bessel window. A pixel and a voxel are both four floats: real part, imaginary part, weight and 0.
//
// RADIUS        The volume has x from 0 to this, and y and z from minus this.
// IMAGE_RADIUS  Likewise u and v of an image, which has a margin of TAPS all round. The other half is the mirror image.
// TAPS          The most pixels along a side of the window.
#ifndef CRYOEM_INSERTION_H
#define CRYOEM_INSERTION_H

#define WINDOW_RADIUS 1.9f
#define TABLE_LENGTH 4096
#define SIDE (2 * RADIUS + 1)
#define WIDTH (IMAGE_RADIUS + 1 + 2 * TAPS)
#define HEIGHT (2 * IMAGE_RADIUS + 1 + 2 * TAPS)

// A plane is a record of floats. Its first three vectors, times a voxel, give u and v in pixels, and the height over the
// plane in radii of the window. SPACING is that of the pixels, in those radii. No voxel beyond REACH gets anything.
enum { TO_U = 0, TO_V = 3, TO_HEIGHT = 6, SPACING = 9, REACH = 10, IMAGE = 11, PLANE_FIELDS = 12 };
#define TIMES(vector, x, y, z) ((vector)[0] * (x) + (vector)[1] * (y) + (vector)[2] * (z))

#define VOXEL_AT(x, y, z) ((((z) + RADIUS) * SIDE + (y) + RADIUS) * (RADIUS + 1) + (x))
#define PIXEL_AT(u, v) (((v) + IMAGE_RADIUS + TAPS) * WIDTH + (u) + TAPS)
// The first of the TAPS pixels round a place. The offset makes it positive, so that a cast rounds it down.
#define FIRST_TAP(place) ((int)((place) + (SIDE * TAPS + 1 - 0.5f * TAPS)) - SIDE * TAPS)

// How far in the volume one pixel along u is, and one along v.
#define PIXEL_STEPS(plane, along_u, along_v)                                                                           \
  {                                                                                                                    \
    const float uu = DOT(plane, TO_U, TO_U), uv = DOT(plane, TO_U, TO_V), vv = DOT(plane, TO_V, TO_V);                 \
    for (int axis = 0; axis < 3; axis++) {                                                                             \
      along_u[axis] = (vv * plane[TO_U + axis] - uv * plane[TO_V + axis]) / (uu * vv - uv * uv);                       \
      along_v[axis] = (uu * plane[TO_V + axis] - uv * plane[TO_U + axis]) / (uu * vv - uv * uv);                       \
    }                                                                                                                  \
  }
#define DOT(plane, a, b) TIMES(plane + a, plane[b], plane[b + 1], plane[b + 2])

// Its square is within 2e-4 of the window, and never negative. `t` is 1 less the squared distance in radii.
#define WINDOW_ROOT(t) ((t) * (0.0735445f + (t) * (-0.0246594f + (t) * (0.7955292f + (t) * (-0.4303417f + (t) * 0.585849f)))))
#define TABLE_PLACE(t) ((int)((1 - (t)) * (TABLE_LENGTH - 1) + 0.5f))

#endif
