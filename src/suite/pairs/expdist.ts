import { i32, input, output } from "../../problem/arguments.js";
import { random } from "../../problem/generators.js";
import { MATHS_POLICIES } from "../../problem/precision.js";
import { type Benchmark, benchmark, LANES, SWITCH, taskOf } from "../benchmark.js";

export const expdist: Benchmark = benchmark({
  name: "expdist",
  summary: "the overlap of two clouds of points",
  sizes: { small: { m: 203, n: 77 }, full: { m: 4096, n: 4096 } },
  task: ({ m, n }) =>
    taskOf({
      args: {
        total: output(Float32Array, 1),
        first: input(cloud(m, 0)),
        second: input(cloud(n, 1)),
        m: i32(m),
        n: i32(n),
      },
      reference({ first, second }) {
        let total = 0;
        for (let a = 0; a < m; a++) {
          for (let b = 0; b < n; b++) {
            const square = (first[a]! - second[b]!) ** 2 + (first[m + a]! - second[n + b]!) ** 2;
            total += Math.exp(-square / (first[2 * m + a]! + second[2 * n + b]!));
          }
        }
        return { total: [total] };
      },
      work: { flops: 9 * m * n },
    }),
  gpu: ({ m, n }) => ({
    file: new URL("expdist.cl", import.meta.url),
    entry: "expdist",
    parameters: {
      block_size_x: [32, 1, 8, 64, 128],
      block_size_y: [1, 2, 8],
      LANES,
      TILE_X: [1, 2, 4],
      SPAN: [64, 256, 1024],
      STAGE: SWITCH,
      UNROLL: [1, 2, 4],
      MATHS: MATHS_POLICIES,
    },
    conditions: ["16 <= block_size_x * LANES * TILE_X <= 2048"],
    tiling: { extent: [m, n], tile: ["block_size_x * LANES * TILE_X", "SPAN"] },
  }),
});

function cloud(count: number, seed: number): Float32Array {
  return random(Float32Array, 3 * count, { seed }).map((value, at) => (at < 2 * count ? value : 0.02 + 0.1 * value));
}
