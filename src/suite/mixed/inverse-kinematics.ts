import { i32 } from "../../problem/arguments.js";
import { random } from "../../problem/generators.js";
import { MATHS_POLICIES, PRECISIONS } from "../../problem/precision.js";
import { type Benchmark, benchmark, taskOf } from "../benchmark.js";
import { inputIn, itemByItem, outputIn } from "./items.js";

const ARM = { UPPER: 1, FORE: 0.75, HAND: 0.25 };
/** Of the turn, shoulder, elbow and wrist. They keep the hand in front of the upright. */
const RANGES = [
  { min: -3, max: 3 },
  { min: -0.9, max: 0.3 },
  { min: 0.3, max: 1.9 },
  { min: -1, max: 1 },
];

export const inverseKinematics: Benchmark = benchmark({
  name: "inverse-kinematics",
  summary: "the joint angles of a robot's arm",
  sizes: { small: { n: 1003 }, full: { n: 2 ** 19 } },
  errorLimits: [1e-8, 1e-4, 1e-3],
  task({ n }) {
    const angles = new Float64Array(4 * n);
    for (const [seed, range] of RANGES.entries()) angles.set(random(Float64Array, n, { seed, ...range }), seed * n);
    return taskOf({
      args: { angles: outputIn("OUT", 4 * n), targets: inputIn("IN", handsAt(angles, n)), n: i32(n) },
      reference: { angles },
      accuracy: { metric: "nmae" },
      work: { flops: 28 * n },
    });
  },
  gpu: ({ n }) => ({
    ...itemByItem("inverse_kinematics", n, {
      IN: PRECISIONS,
      COMPUTE: PRECISIONS,
      OUT: PRECISIONS,
      MATHS: MATHS_POLICIES,
    }),
    constants: ARM,
  }),
});

/** Forward kinematics, which the kernel must undo. */
function handsAt(angles: Float64Array, n: number): Float64Array {
  const targets = new Float64Array(4 * n);
  for (let at = 0; at < n; at++) {
    let [pitch, reach, height] = [0, 0, 0];
    for (const [part, length] of Object.values(ARM).entries()) {
      pitch += angles[(part + 1) * n + at]!;
      reach += length * Math.cos(pitch);
      height += length * Math.sin(pitch);
    }
    const target = [reach * Math.cos(angles[at]!), reach * Math.sin(angles[at]!), height, pitch];
    for (const [row, value] of target.entries()) targets[row * n + at] = value;
  }
  return targets;
}
