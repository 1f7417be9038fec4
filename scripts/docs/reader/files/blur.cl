// The mean of each element and its neighbours in the row.
kernel void blur(global float *dst, global const float *src, int width) {
  const int x = get_global_id(0);
  for (int row = 0; row < ROWS; row++) {
    const int start = (get_global_id(1) * ROWS + row) * width;
    dst[start + x] = (src[start + max(x - 1, 0)] + src[start + x] + src[start + min(x + 1, width - 1)]) / 3;
  }
}
