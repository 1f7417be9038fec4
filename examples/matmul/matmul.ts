import { defineProblem, i32, input, output, random } from "kernelsmith";

const n = 512;

function product(a: Float32Array, b: Float32Array): Float64Array {
  const c = new Float64Array(n * n);
  for (let i = 0; i < n; i++) {
    for (let k = 0; k < n; k++) {
      const factor = a[i * n + k]!;
      for (let j = 0; j < n; j++) c[i * n + j]! += factor * b[k * n + j]!;
    }
  }
  return c;
}

export default defineProblem({
  kernel: { file: new URL("matmul.c", import.meta.url), entry: "matmul" },
  parameters: { BLOCK_I: [8, 16, 32, 64, 128], BLOCK_J: [16, 32, 64, 128, 256], BLOCK_K: [8, 16, 32, 64] },
  args: {
    c: output(Float32Array, n * n),
    a: input(random(Float32Array, n * n, { seed: 1 })),
    b: input(random(Float32Array, n * n, { seed: 2 })),
    n: i32(n),
  },
  reference: ({ a, b }) => ({ c: product(a, b) }),
});
