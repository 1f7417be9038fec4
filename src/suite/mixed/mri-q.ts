import { i32 } from "../../problem/arguments.js";
import { generate, random } from "../../problem/generators.js";
import { MATHS_POLICIES, PRECISIONS } from "../../problem/precision.js";
import { type Benchmark, benchmark, taskOf } from "../benchmark.js";
import { inputIn, itemByItem, outputIn } from "./items.js";

export const mriQ: Benchmark = benchmark({
  name: "mri-q",
  summary: "a non-uniform Fourier sum from MRI",
  sizes: { small: { side: 7, samples: 37 }, full: { side: 32, samples: 512 } },
  errorLimits: [1e-6, 1e-4, 1e-2],
  task({ side, samples: count }) {
    const n = side ** 3;
    const voxels = generate(
      Float64Array,
      3 * n,
      (at) => (Math.floor((at % n) / side ** Math.floor(at / n)) % side) / side - 0.5,
    );
    const samples = random(Float64Array, 4 * count).map((value, at) => (at % 4 < 3 ? 8 * value - 4 : value));
    return taskOf({
      args: {
        q: outputIn("OUT", 2 * n),
        voxels: inputIn("IN", voxels),
        samples: inputIn("SAMPLES", samples),
        n: i32(n),
        count: i32(count),
      },
      reference: () => ({ q: sumsAt(voxels, samples) }),
      accuracy: { metric: "nrmse" },
      work: { flops: 12 * n * count },
    });
  },
  gpu: ({ side }) =>
    itemByItem("mri_q", side ** 3, {
      UNROLL: [1, 2],
      IN: PRECISIONS,
      SAMPLES: PRECISIONS,
      COMPUTE: PRECISIONS,
      SUM: PRECISIONS,
      OUT: PRECISIONS,
      MATHS: MATHS_POLICIES,
    }),
});

function sumsAt(voxels: Float64Array, samples: Float64Array): Float64Array {
  const n = voxels.length / 3;
  const q = new Float64Array(2 * n);
  for (let sample = 0; sample < samples.length; sample += 4) {
    const [x = 0, y = 0, z = 0, weight = 0] = samples.subarray(sample);
    for (let at = 0; at < n; at++) {
      const phase = 2 * Math.PI * (x * voxels[at]! + y * voxels[n + at]! + z * voxels[2 * n + at]!);
      q[at]! += weight * Math.cos(phase);
      q[n + at]! += weight * Math.sin(phase);
    }
  }
  return q;
}
