import { i32, input, output } from "../../problem/arguments.js";
import { generate, random } from "../../problem/generators.js";
import { type Benchmark, benchmark, LANES, SWITCH, taskOf } from "../benchmark.js";

export const transpose: Benchmark = benchmark({
  name: "transpose",
  summary: "a matrix transposed",
  sizes: { small: { rows: 141, columns: 67 }, full: { rows: 4096, columns: 4096 } },
  task: ({ rows, columns }) =>
    taskOf({
      args: {
        out: output(Float32Array, rows * columns),
        matrix: input(random(Float32Array, rows * columns)),
        rows: i32(rows),
        columns: i32(columns),
      },
      reference: ({ matrix }) => ({
        out: generate(Float32Array, rows * columns, (at) => matrix[(at % rows) * columns + Math.floor(at / rows)]!),
      }),
      check: { absolute: 0 },
      work: { bytes: 8 * rows * columns },
    }),
  gpu: ({ rows, columns }) => ({
    file: new URL("transpose.cl", import.meta.url),
    entry: "transpose",
    parameters: {
      block_size_x: [16, 1, 2, 4, 8, 32, 64],
      block_size_y: [16, 1, 2, 4, 8],
      TILE: [16, 32, 64, 96],
      LANES,
      STAGE: SWITCH,
      PAD: [0, 1, 4],
      ALONG_OUTPUT: SWITCH,
      SKEW: SWITCH,
    },
    conditions: ["TILE % (block_size_x * LANES) == 0", "STAGE == 1 or PAD == 0", "STAGE == 0 or ALONG_OUTPUT == 0"],
    tiling: { extent: [columns, rows], tile: ["TILE", "TILE"] },
  }),
});
