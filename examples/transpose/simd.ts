import { defineProblem, input, output, type Problem, random, u64 } from "kernelsmith";
import { transposed } from "./reference.js";

/** A threaded SIMD transposition in C. transpose.c explains the parameters. */
export function transposition(rows: number, cols: number): Problem {
  return defineProblem({
    kernel: { file: new URL("transpose.c", import.meta.url), entry: "transpose" },
    parameters: {
      TILE: [1, 4, 8, 16],
      BLOCK_ROWS: [32, 64, 128],
      BLOCK_COLS: [64, 256, 8192],
      STREAM: [false, true],
      PREFETCH: [false, true],
    },
    constraints: [(p) => p.TILE > 1 || !p.STREAM, (p) => p.STREAM || !p.PREFETCH],
    defaults: { TILE: 1, BLOCK_ROWS: 32, BLOCK_COLS: 8192, STREAM: false, PREFETCH: false },
    args: {
      dst: output(Float32Array, rows * cols),
      src: input(random(Float32Array, rows * cols)),
      rows: u64(rows),
      cols: u64(cols),
    },
    reference: ({ src }) => ({ dst: transposed(src, rows, cols) }),
    check: { absolute: 0 },
  });
}

export default transposition(4096, 4096);
