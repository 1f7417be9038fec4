import { defineProblem, f32, i32, input, output, type Problem, random } from "kernelsmith";

/** One step in a box of `nx` x `ny` x `nz` points, its border included. A row must fit in a group. */
export function heat({ nx, ny, nz } = { nx: 67, ny: 45, nz: 31 }): Problem {
  const inner = (length: number): number => Math.max(length - 2, 1);
  return defineProblem({
    kernel: { file: new URL("heat.cl", import.meta.url), entry: "heat" },
    rewrite: true,
    parameters: {},
    launch: { groups: [inner(ny), inner(nz)], group: inner(nx) },
    args: {
      next: output(Float32Array, nx * ny * nz),
      now: input(random(Float32Array, nx * ny * nz)),
      rate: f32(0.1),
      nx: i32(nx),
      ny: i32(ny),
      nz: i32(nz),
    },
  });
}

export default heat();
