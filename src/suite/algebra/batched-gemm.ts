import { i32, input, output } from "../../problem/arguments.js";
import { random } from "../../problem/generators.js";
import { type Benchmark, benchmark, LANES, SWITCH, taskOf } from "../benchmark.js";
import { addProduct } from "./product.js";

export const batchedGemm: Benchmark = benchmark({
  name: "gemm-batched",
  summary: "many small matrix products",
  sizes: { small: { m: 7, n: 11, k: 5, count: 37 }, full: { m: 16, n: 16, k: 16, count: 2 ** 16 } },
  task: ({ m, n, k, count }) =>
    taskOf({
      args: {
        c: output(Float32Array, count * m * n),
        a: input(random(Float32Array, count * m * k)),
        b: input(random(Float32Array, count * k * n, { seed: 1 })),
        count: i32(count),
      },
      reference({ a, b }) {
        const c = new Float64Array(count * m * n);
        for (let at = 0; at < count; at++)
          addProduct(c.subarray(at * m * n), a.subarray(at * m * k), b.subarray(at * k * n), { m, n, k });
        return { c };
      },
      work: { bytes: 4 * count * (m * k + k * n + m * n), flops: 2 * count * m * n * k },
    }),
  gpu: ({ m, n, k, count }) => ({
    file: new URL("batched-gemm.cl", import.meta.url),
    entry: "multiply_batch",
    parameters: {
      block_size_x: [...new Set(LANES.map((lanes) => Math.ceil(n / lanes)))],

      block_size_y: [1, 2, 4, 8],
      block_size_z: [1, 2, 4, 8, 16],
      LANES,
      STAGE_A: SWITCH,
      STAGE_B: SWITCH,
      PAD: SWITCH,
      HOLD_B: SWITCH,
      STAGE_C: SWITCH,
      UNROLL: [...new Set([1, Math.min(4, k), k])],
    },
    conditions: [
      `block_size_x == (${n - 1} + LANES) // LANES`,
      "STAGE_A == 1 or PAD == 0",
      `HOLD_B == 0 or UNROLL == ${k}`,
      `block_size_z * (STAGE_A * ${m * (k + 1)} + STAGE_B * ${k * n} + STAGE_C * ${m * n}) <= 12000`,
    ],
    constants: { M: m, N: n, K: k },
    tiling: { extent: [count], tile: ["block_size_z"] },
  }),
});
