import { defineProblem, i32, input, output, type Problem } from "kernelsmith";

/** `count` products of a `height` x `depth` matrix and a `depth` x `width` one. */
export type Shape = { height: number; width: number; depth: number; count: number };

function common({ height, width, depth, count }: Shape) {
  return {
    options: [`-DHEIGHT=${height}`, `-DWIDTH=${width}`, `-DDEPTH=${depth}`],
    constraints: [(p: { ROWS: number; VECTOR: number }) => p.ROWS <= height && p.VECTOR <= width],
    args: {
      c: output(Float32Array, count * height * width),
      a: input(Float32Array, count * height * depth),
      b: input(Float32Array, count * depth * width),
      count: i32(count),
    },
  };
}

const TILES = { ROWS: [1, 2, 4, 8], VECTOR: [1, 2, 4, 8, 16] };

/** Batched products in C, for `tuner.kernel`. batched.c explains the parameters. */
export function batchedInC(shape: Shape): Problem {
  return defineProblem({
    ...common(shape),
    kernel: { file: new URL("batched.c", import.meta.url), entry: "multiply" },
    parameters: { ...TILES, UNROLL: [1, 4], AHEAD: [0, 2, 8] },
    defaults: { ROWS: 1, VECTOR: 1, UNROLL: 1, AHEAD: 0 },
  });
}

/** The same in OpenCL, which also runs as CUDA. */
export function batchedInOpenCL(shape: Shape): Problem {
  return defineProblem({
    ...common(shape),
    kernel: { file: new URL("batched.cl", import.meta.url), entry: "multiply" },
    parameters: { ...TILES, MATRICES: [1, 4, 16], STAGE: [false, true] },
    defaults: { ROWS: 1, VECTOR: 1, MATRICES: 1, STAGE: false },
    launch(p) {
      const tiles = Math.ceil(shape.width / p.VECTOR) * Math.ceil(shape.height / p.ROWS);
      return { threads: [tiles, shape.count], group: [tiles, p.MATRICES] };
    },
  });
}
