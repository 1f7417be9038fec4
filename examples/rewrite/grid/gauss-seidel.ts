import { defineProblem, i32, inout, input, type Problem, random } from "kernelsmith";

const SWEEPS = 3;

/** A few sweeps over a box of `nx` x `ny` x `nz` points, its fixed border included. A row must fit in a group. */
export function gaussSeidel({ nx, ny, nz } = { nx: 67, ny: 45, nz: 31 }): Problem {
  const inner = (length: number): number => Math.max(length - 2, 1);
  return defineProblem({
    kernels: { halfSweep: { file: new URL("gauss-seidel.cl", import.meta.url), entry: "gauss_seidel" } },
    rewrite: true,
    parameters: {},
    args: {
      u: inout(random(Float32Array, nx * ny * nz, { seed: 1 })),
      f: input(random(Float32Array, nx * ny * nz, { seed: 2 })),
      nx: i32(nx),
      ny: i32(ny),
      nz: i32(nz),
    },
    host({ launch }) {
      const rows = { groups: [inner(ny), inner(nz)], group: inner(nx) };
      for (let sweep = 0; sweep < SWEEPS; sweep++) {
        for (const colour of [0, 1]) launch("halfSweep", ["u", "f", i32(colour), "nx", "ny", "nz"], rows);
      }
    },
  });
}

export default gaussSeidel();
