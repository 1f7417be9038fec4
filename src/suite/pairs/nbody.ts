import { i32, input, output } from "../../problem/arguments.js";
import { random } from "../../problem/generators.js";
import { MATHS_POLICIES } from "../../problem/precision.js";
import { type Benchmark, benchmark, LANES, SWITCH, taskOf } from "../benchmark.js";
import { inBothLayouts } from "./layouts.js";

const SOFTENING = 0.01;
const SHARED = { LANES, ITEMS: [1, 2, 4], UNROLL: [1, 2, 4], COLUMNS: SWITCH };

export const nbody: Benchmark = benchmark({
  name: "nbody",
  summary: "gravity between all pairs of bodies",
  sizes: { small: { n: 301 }, full: { n: 8192 } },
  task: ({ n }) =>
    taskOf({
      args: {
        pulls: output(Float32Array, 3 * n),
        bodies: input(inBothLayouts(random(Float64Array, 4 * n))),
        n: i32(n),
      },
      reference: ({ bodies }) => ({ pulls: pullsOn(bodies, n) }),
      work: { flops: 20 * n * n },
    }),
  gpu: ({ n }) => ({
    file: new URL("nbody.cl", import.meta.url),
    entry: "nbody",
    parameters: { block_size_x: [64, 1, 8, 32, 128, 256], ...SHARED, STAGE: [0, 64, 256, 1024], MATHS: MATHS_POLICIES },
    conditions: ["block_size_x * LANES * ITEMS <= 2048"],
    constants: { SOFTENING },
    tiling: { extent: [n], tile: ["block_size_x * LANES * ITEMS"] },
  }),
  c: () => ({
    file: new URL("nbody.c", import.meta.url),
    entry: "nbody",
    parameters: { ...SHARED, MATHS: ["accurate", "approximate"] },
    constants: { SOFTENING },
    // A square root that may set errno is never made a vector's.
    options: ["-fno-math-errno"],
  }),
});

/** Takes each pair once, since the forces are equal and opposite. */
function pullsOn(bodies: Float32Array, n: number): Float64Array {
  const pulls = new Float64Array(3 * n);
  const gap = new Float64Array(3);
  for (let a = 0; a < n; a++) {
    for (let b = 0; b < a; b++) {
      let square = SOFTENING;
      for (let axis = 0; axis < 3; axis++) {
        gap[axis] = bodies[4 * b + axis]! - bodies[4 * a + axis]!;
        square += gap[axis]! * gap[axis]!;
      }
      const strength = 1 / (square * Math.sqrt(square));
      for (let axis = 0; axis < 3; axis++) {
        pulls[axis * n + a]! += bodies[4 * b + 3]! * strength * gap[axis]!;
        pulls[axis * n + b]! -= bodies[4 * a + 3]! * strength * gap[axis]!;
      }
    }
  }
  return pulls;
}
