// c = a * b for square row-major matrices, block by block so that the operands stay in cache.
//
// BLOCK_I, BLOCK_J, BLOCK_K  A block's extent along the rows of c, its columns, and the sum. Each must divide n.
void matmul(float *__restrict c, const float *__restrict a, const float *__restrict b, int n) {
  for (int i = 0; i < n * n; i++) c[i] = 0;
  for (int i0 = 0; i0 < n; i0 += BLOCK_I)
    for (int k0 = 0; k0 < n; k0 += BLOCK_K)
      for (int j0 = 0; j0 < n; j0 += BLOCK_J)
        for (int i = i0; i < i0 + BLOCK_I; i++)
          for (int k = k0; k < k0 + BLOCK_K; k++)
            for (int j = j0; j < j0 + BLOCK_J; j++) c[i * n + j] += a[i * n + k] * b[k * n + j];
}
