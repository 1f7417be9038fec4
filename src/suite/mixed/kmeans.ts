import { i32, output } from "../../problem/arguments.js";
import { random } from "../../problem/generators.js";
import { PRECISIONS } from "../../problem/precision.js";
import { type Benchmark, benchmark, SWITCH, taskOf } from "../benchmark.js";
import { inputIn, itemByItem, outputIn } from "./items.js";

export const kmeans: Benchmark = benchmark({
  name: "kmeans",
  summary: "each point's nearest centre",
  sizes: { small: { n: 1003, clusters: 7, features: 5 }, full: { n: 2 ** 17, clusters: 40, features: 15 } },
  errorLimits: [1e-8, 1e-5, 1e-3],
  task: ({ n, clusters, features }) =>
    taskOf({
      args: {
        distances: outputIn("OUT", n),
        labels: output(Float32Array, n),
        points: inputIn("IN", random(Float64Array, features * n)),
        centres: inputIn("IN", random(Float64Array, clusters * features, { seed: 1 })),
        n: i32(n),
      },
      // Labels are left out, since the least rounding may rightly change one between two centres that are as near.
      reference({ points, centres }) {
        const distances = new Float64Array(n).fill(Infinity);
        for (let cluster = 0; cluster < clusters; cluster++) {
          const sums = new Float64Array(n);
          for (let feature = 0; feature < features; feature++) {
            const centre = centres[cluster * features + feature]!;
            for (let at = 0; at < n; at++) sums[at]! += (points[feature * n + at]! - centre) ** 2;
          }
          for (let at = 0; at < n; at++) distances[at] = Math.min(distances[at]!, Math.sqrt(sums[at]!));
        }
        return { distances };
      },
      accuracy: { metric: "mre" },
      work: { flops: 3 * n * clusters * features },
    }),
  gpu: ({ n, clusters, features }) => ({
    ...itemByItem("kmeans", n, {
      HOLD: SWITCH,
      IN: PRECISIONS,
      COMPUTE: PRECISIONS,
      OUT: PRECISIONS,
    }),
    constants: { CLUSTERS: clusters, FEATURES: features },
  }),
});
