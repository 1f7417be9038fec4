import { i32 } from "../../problem/arguments.js";
import { generate, random } from "../../problem/generators.js";
import { MATHS_POLICIES, PRECISIONS } from "../../problem/precision.js";
import { type Benchmark, benchmark, taskOf } from "../benchmark.js";
import { inputIn, itemByItem, outputIn } from "./items.js";

export const newtonRaphson: Benchmark = benchmark({
  name: "newton-raphson",
  summary: "roots of quartics",
  sizes: { small: { n: 1003 }, full: { n: 2 ** 20 } },
  errorLimits: [1e-8, 1e-5, 1e-2],
  task({ n }) {
    // The root comes first, and the constant term is made to suit it. The others are positive, so it is the only one.
    const roots = random(Float64Array, n, { min: 0.5, max: 2 });
    const terms = random(Float64Array, 5 * n, { seed: 1, min: 0.5, max: 1.5 });
    const rest = (at: number): number => [1, 2, 3, 4].reduce((sum, k) => sum + terms[k * n + at]! * roots[at]! ** k, 0);
    terms.set(generate(Float64Array, n, (at) => -rest(at)));
    return taskOf({
      args: { roots: outputIn("OUT", n), terms: inputIn("IN", terms), n: i32(n) },
      reference: { roots },
      accuracy: { metric: "nrmse" },
      work: { flops: 10 * 17 * n },
    });
  },
  gpu: ({ n }) => ({
    ...itemByItem("newton_raphson", n, {
      IN: PRECISIONS,
      EARLY: PRECISIONS,
      COMPUTE: PRECISIONS,
      OUT: PRECISIONS,
      MATHS: MATHS_POLICIES,
    }),
    conditions: ["MATHS == 'accurate' or EARLY != 'float64' or COMPUTE != 'float64'"],
  }),
});
