import { defineProblem, f32, i32, input, output, type Problem, random } from "kernelsmith";

const Q = 19;

/** One step in a periodic box of `nx` x `ny` x `nz` cells. A row must fit in a group. */
export function latticeBoltzmann({ nx, ny, nz } = { nx: 37, ny: 23, nz: 19 }): Problem {
  const cells = nx * ny * nz;
  return defineProblem({
    kernel: { file: new URL("lattice-boltzmann.cl", import.meta.url), entry: "lattice_boltzmann" },
    rewrite: true,
    parameters: {},
    launch: { groups: [ny, nz], group: nx },
    args: {
      dst: output(Float32Array, cells * Q),
      src: input(random(Float32Array, cells * Q, { min: 0.04, max: 0.06 })),
      omega: f32(0.8),
      nx: i32(nx),
      ny: i32(ny),
      nz: i32(nz),
    },
  });
}

export default latticeBoltzmann();
