import { defineProblem, f32, i32, inout, random } from "kernelsmith";

const n = 1000;

/** For the kernel that docs/cuda.md shows. */
export default defineProblem({
  kernel: { file: new URL("scale.cl", import.meta.url), entry: "scale" },
  parameters: { GROUP: [64] },
  launch: (p) => ({ threads: n, group: p.GROUP }),
  args: { y: inout(random(Float32Array, n)), a: f32(2), n: i32(n) },
  reference: ({ y }) => ({ y: y.map((value) => 2 * value) }),
});
