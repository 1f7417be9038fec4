import { defineProblem, i32, input, output, type Problem, random, scratch } from "kernelsmith";

/** reduce.cu explains the parameters. */
export function reduction(count: number): Problem {
  return defineProblem({
    kernel: { file: new URL("reduce.cu", import.meta.url), entry: "reduce" },
    parameters: { GROUP: [256, 128, 64], TREE: [1, 2, 3, 4] },
    defaults: { GROUP: 256, TREE: 1 },
    launch: (p) => ({ threads: count, group: p.GROUP }),
    args: {
      total: output(Float32Array, 1),
      partial: scratch(Float32Array, Math.ceil(count / 64)),
      values: input(random(Float32Array, count, { min: 0, max: 1 })),
      count: i32(count),
    },
    reference: ({ values }) => ({ total: Float32Array.of(values.reduce((sum, value) => sum + value, 0)) }),
  });
}

export default reduction(16_000);
