/** Bytes in a cache line, as in simd.h. */
export const LINE: number = 64;
