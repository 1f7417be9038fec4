import { i32, input, output, scratch } from "../../problem/arguments.js";
import { random } from "../../problem/generators.js";
import type { Configuration } from "../../space/parameter.js";
import { type Benchmark, benchmark, type Composition, LANES, taskOf } from "../benchmark.js";

const SPANS = [2048, 2 ** 14, 2 ** 17, 2 ** 20];

export const reduction: Benchmark = benchmark({
  name: "reduction",
  summary: "the sum of an array",
  sizes: { small: { n: 20_011 }, full: { n: 2 ** 26 } },
  task: ({ n }) =>
    taskOf({
      args: {
        total: output(Float32Array, 1),
        // Small odd numbers of either sign: the sum is exact in any order, and each of them shows in it.
        values: input(random(Float32Array, n, { min: -4, max: 4 }).map((value) => 2 * Math.floor(value) + 1)),
        n: i32(n),
      },
      reference: ({ values }) => ({ total: [values.reduce((sum, value) => sum + value, 0)] }),
      check: { absolute: 0 },
      work: { bytes: 4 * n },
    }),
  gpu: ({ n }) => ({
    file: new URL("reduction.cl", import.meta.url),
    entry: "reduce",
    parameters: { block_size_x: [64, 1, 4, 16, 256, 1024], LANES, ITEMS: [1, 2, 4, 8], SPAN: SPANS, ATOMIC: [0, 1] },
    conditions: ["block_size_x * LANES * ITEMS <= SPAN"],
    tiling: { extent: [n], tile: ["SPAN"] },
    composition: { ...roundAfterRound(n, (p) => p.ATOMIC === 1), single: { ATOMIC: 1 } },
  }),
  c: () => ({
    file: new URL("reduction.c", import.meta.url),
    entry: "reduce",
    parameters: {
      LANES,
      ITEMS: [1, 2, 4],
      STREAMS: [1, 2, 4, 8],
      SPAN: SPANS.map((span) => 4 * span),
      PREFETCH: [0, 512, 2048],
    },
    conditions: ["ITEMS * STREAMS <= 16"],
  }),
  wgsl: ({ n }) => ({
    file: new URL("reduction.wgsl", import.meta.url),
    entry: "reduce",
    parameters: { block_size_x: [64, 4, 16, 256], ITEMS: [1, 2, 4, 8], SPAN: SPANS },
    conditions: [`${n} <= 65535 * SPAN`],
    tiling: { extent: [n], tile: ["SPAN"] },
    composition: roundAfterRound(n, () => false),
  }),
});

/** Sums the groups' sums, until one is left. */
function roundAfterRound(n: number, isAtomic: (p: Configuration) => boolean): Composition {
  const most = Math.ceil(n / Math.min(...SPANS));
  return {
    scratch: { even: scratch(Float32Array, most), odd: scratch(Float32Array, most) },
    host({ launch }, p) {
      const { SPAN = 1, block_size_x: group = 1 } = p;
      for (let [left, from] = [n, "values"]; from !== "total"; ) {
        const groups = Math.ceil(left / SPAN);
        const to = isAtomic(p) || groups === 1 ? "total" : from === "even" ? "odd" : "even";
        launch("reduce", [to, from, i32(left)], { groups, group });
        [left, from] = [groups, to];
      }
    },
  };
}
