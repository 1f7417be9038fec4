import { i32, input, output, scratch } from "../../problem/arguments.js";
import { random } from "../../problem/generators.js";
import { gridOf } from "../../problem/launch.js";
import { type Benchmark, benchmark, LANES, SWITCH, taskOf } from "../benchmark.js";

/** The least side of a group's part of the matrix. */
const LEAST = 32;

export const bicg: Benchmark = benchmark({
  name: "bicg",
  summary: "a matrix and its transpose, each times a vector",
  sizes: { small: { rows: 141, columns: 203 }, full: { rows: 6144, columns: 6144 } },
  task: ({ rows, columns }) =>
    taskOf({
      args: {
        q: output(Float32Array, rows),
        s: output(Float32Array, columns),
        a: input(random(Float32Array, rows * columns)),
        p: input(random(Float32Array, columns, { seed: 1 })),
        r: input(random(Float32Array, rows, { seed: 2 })),
        rows: i32(rows),
        columns: i32(columns),
      },
      reference({ a, p, r }) {
        const [q, s] = [new Float64Array(rows), new Float64Array(columns)];
        for (let row = 0; row < rows; row++) {
          for (let column = 0; column < columns; column++) {
            q[row]! += a[row * columns + column]! * p[column]!;
            s[column]! += a[row * columns + column]! * r[row]!;
          }
        }
        return { q, s };
      },
      work: { bytes: 4 * rows * columns },
    }),
  gpu: ({ rows, columns }) => ({
    file: new URL("bicg.cl", import.meta.url),
    entry: "both",
    parameters: {
      block_size_x: [64, 1, 8, 32, 256],
      LANES,
      ITEMS: [1, 2, 4, 8],
      TILE: [32, 4, 16],
      TILES: [1, 8, 32],
      UNROLL: [1, 4],
      FUSED: SWITCH,
      IN_GROUP: [1, 0],
      ATOMIC: SWITCH,
    },
    conditions: [
      `${LEAST} <= block_size_x * LANES * ITEMS <= 8192`,
      `TILE * TILES >= ${LEAST}`,
      "IN_GROUP == 1 or ATOMIC == 1",
    ],
    tiling: { extent: [columns, rows], tile: ["block_size_x * LANES * ITEMS", "TILE * TILES"] },
    composition: {
      entries: ["only_q", "only_s", "finish"],
      scratch: {
        partsOfQ: scratch(Float32Array, Math.ceil(columns / LEAST) * rows),
        partsOfS: scratch(Float32Array, Math.ceil(rows / LEAST) * columns),
      },
      single: { FUSED: 1, ATOMIC: 1 },
      host({ launch }, { FUSED, ATOMIC, LANES: lanes = 1, block_size_x: group = 1 }, grid) {
        const args = [...(ATOMIC ? ["q", "s"] : ["partsOfQ", "partsOfS"]), "a", "p", "r", "rows", "columns"];
        for (const kernel of FUSED ? ["both"] : ["only_q", "only_s"]) launch(kernel, args, grid);
        if (ATOMIC) return;
        const [across = 1, down = 1] = gridOf(grid).threads;
        launch("finish", ["q", "partsOfQ", "rows", i32(across / group)], { threads: rows / lanes, group });
        launch("finish", ["s", "partsOfS", "columns", i32(down)], { threads: columns / lanes, group });
      },
    },
  }),
});
