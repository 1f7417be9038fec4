import { defineProblem, input, output, u32 } from "kernelsmith/web";

/** The product of two n × n matrices. Candidates are checked against the defaults, which are the textbook tiling. */
export function matmulAt({ n }: { n: number }) {
  return defineProblem({
    kernel: { file: new URL("matmul.wgsl", import.meta.url), entry: "matmul" },
    parameters: {
      GROUP_X: [4, 8, 16],
      GROUP_Y: [4, 8, 16],
      WORK_X: [1, 2, 4],
      WORK_Y: [1, 2, 4],
      TILE_K: [0, 8, 16, 32],
    },
    defaults: { GROUP_X: 8, GROUP_Y: 8, WORK_X: 1, WORK_Y: 1, TILE_K: 8 },
    launch: (p) => ({ threads: [Math.ceil(n / p.WORK_X), Math.ceil(n / p.WORK_Y)], group: [p.GROUP_X, p.GROUP_Y] }),
    args: {
      c: output(Float32Array, n * n),
      a: input(Float32Array, n * n),
      b: input(Float32Array, n * n),
      n: u32(n),
    },
  });
}
