import { defineProblem, i32, input, output, type Problem, random } from "kernelsmith";

/** transpose.cu explains the parameters. */
export function transposition(side: number): Problem {
  const tiles = Math.ceil(side / 32);
  return defineProblem({
    kernel: { file: new URL("transpose.cu", import.meta.url), entry: "transpose" },
    parameters: { TILED: [0, 1], PAD: [0, 1], DIAGONAL: [0, 1], BARRIER: [1, 0], ROWS: [8, 4, 16] },
    constraints: [(p) => p.TILED === 1 || (p.PAD === 0 && p.BARRIER === 1)],
    defaults: { TILED: 0, PAD: 0, DIAGONAL: 0, BARRIER: 1, ROWS: 8 },
    launch: (p) => ({ groups: [tiles, tiles], group: [32, p.ROWS] }),
    args: { out: output(Float32Array, side * side), in: input(random(Float32Array, side * side)), side: i32(side) },
    reference: ({ in: matrix }) => ({
      out: matrix.map((_, at) => matrix[(at % side) * side + Math.floor(at / side)]!),
    }),
  });
}

export default transposition(1024);
