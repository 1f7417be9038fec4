import { i32 } from "../../problem/arguments.js";
import { random } from "../../problem/generators.js";
import { PRECISIONS } from "../../problem/precision.js";
import { type Benchmark, benchmark, taskOf } from "../benchmark.js";
import { inputIn, itemByItem, outputIn } from "./items.js";

const TERMS = [20, 14, 10, 7];
const NODES = 16;

export const bessel: Benchmark = benchmark({
  name: "bessel",
  summary: "the modified Bessel function I0",
  sizes: { small: { n: 1003 }, full: { n: 2 ** 21 } },
  errorLimits: [1e-7, 10 ** -3.5, 1e-2],
  task: ({ n }) =>
    taskOf({
      args: { y: outputIn("OUT", n), x: inputIn("IN", random(Float64Array, n, { max: 6 })), n: i32(n) },
      reference: ({ x }) => ({ y: x.map(byIntegral) }),
      accuracy: { metric: "mre" },
      work: { flops: 3 * Math.min(...TERMS) * n },
    }),
  gpu: ({ n }) =>
    itemByItem("bessel", n, { IN: PRECISIONS, COMPUTE: PRECISIONS, SUM: PRECISIONS, OUT: PRECISIONS, TERMS }),
});

const COSINES = Array.from({ length: NODES }, (_, node) => Math.cos((Math.PI * (node + 0.5)) / NODES));

/** The mean of exp(x cos t) over half a turn. The midpoint rule is exact to rounding on a smooth, periodic function. */
function byIntegral(x: number): number {
  return COSINES.reduce((sum, cosine) => sum + Math.exp(x * cosine), 0) / NODES;
}
