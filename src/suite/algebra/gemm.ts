import { i32, input, output } from "../../problem/arguments.js";
import { random } from "../../problem/generators.js";
import { type Benchmark, benchmark, LANES, SWITCH, taskOf } from "../benchmark.js";
import { addProduct } from "./product.js";

export const gemm: Benchmark = benchmark({
  name: "gemm",
  summary: "a matrix product",
  sizes: { small: { m: 67, n: 141, k: 75 }, full: { m: 1024, n: 1024, k: 1024 } },
  task: ({ m, n, k }) =>
    taskOf({
      args: {
        c: output(Float32Array, m * n),
        a: input(random(Float32Array, m * k, { min: -1 })),
        b: input(random(Float32Array, k * n, { seed: 1, min: -1 })),
        m: i32(m),
        n: i32(n),
        k: i32(k),
      },
      reference({ a, b }) {
        const c = new Float64Array(m * n);
        addProduct(c, a, b, { m, n, k });
        return { c };
      },
      work: { flops: 2 * m * n * k },
    }),
  gpu: ({ m, n }) => ({
    file: new URL("gemm.cl", import.meta.url),
    entry: "gemm",
    parameters: {
      block_size_x: [16, 1, 2, 8, 32],
      block_size_y: [16, 1, 4, 8, 32],
      ROWS: [1, 2, 4, 6, 8],
      VECTORS: [1, 2, 4],
      LANES,

      STRIDED: SWITCH,
      DEPTH: [16, 32, 64, 128],
      STAGE_A: SWITCH,
      STAGE_B: SWITCH,
      PAD: SWITCH,
      UNROLL: [1, 2, 4],
    },
    conditions: [
      "ROWS * VECTORS <= 24",
      "16 <= block_size_x * VECTORS * LANES <= 256",
      "STRIDED == 0 or (VECTORS > 1 and block_size_x > 1)",
      "STAGE_A == 1 or PAD == 0",
      "STAGE_A * block_size_y * ROWS * (DEPTH + PAD) + STAGE_B * DEPTH * block_size_x * VECTORS * LANES <= 12000",
    ],
    tiling: { extent: [n, m], tile: ["block_size_x * VECTORS * LANES", "block_size_y * ROWS"] },
  }),
  c: () => ({
    file: new URL("gemm.c", import.meta.url),
    entry: "gemm",
    parameters: {
      LANES: [4, 8, 16],
      ROWS: [4, 3, 6, 8, 12],
      VECTORS: [1, 2, 3, 4],
      DEPTH: [128, 256, 384, 512],
      PANELS: [2, 4, 8, 16],
      UNROLL: [1, 2, 4],
      PREFETCH: SWITCH,
    },
    conditions: ["ROWS * VECTORS <= 24"],
  }),
  wgsl: ({ m, n }) => ({
    file: new URL("gemm.wgsl", import.meta.url),
    entry: "gemm",
    parameters: {
      block_size_x: [8, 4, 16],
      block_size_y: [8, 4, 16],
      ROWS: [1, 2, 4, 8],
      VECTORS: [1, 2],
      DEPTH: [8, 16, 32],
      STAGE: SWITCH,
    },
    conditions: ["STAGE * DEPTH * (block_size_y * ROWS + block_size_x * VECTORS * 4) <= 4096"],
    tiling: { extent: [n, m], tile: ["block_size_x * VECTORS * 4", "block_size_y * ROWS"] },
  }),
});
