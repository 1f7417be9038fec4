import { i32, input, output } from "../../problem/arguments.js";
import { random } from "../../problem/generators.js";
import { MATHS_POLICIES, PRECISIONS } from "../../problem/precision.js";
import { type Benchmark, benchmark, LANES, SWITCH, type Tiling, taskOf } from "../benchmark.js";
import { inputIn, MATHS_MATTERS, outputIn } from "../mixed/items.js";
import { inBothLayouts } from "./layouts.js";

const file = new URL("coulomb.cl", import.meta.url);
const SIZES = { small: { side: 13, atoms: 27 }, full: { side: 64, atoms: 256 } };
/** Every device has 64 KiB of constant memory, and these take half. */
const MAX_CONSTANT_ATOMS = 1024;

const tilingOf = (side: number): Tiling => ({
  extent: [side, side, side],
  tile: ["block_size_x * LANES", "block_size_y", "DEPTH"],
});

export const coulomb: Benchmark = benchmark({
  name: "coulomb",
  summary: "the electric potential on a 3-D grid",
  sizes: SIZES,
  task: ({ side, atoms: count }) =>
    taskOf({
      args: {
        potential: output(Float32Array, side ** 3),
        atoms: input(inBothLayouts(atomsIn(side, count))),
        count: i32(count),
        side: i32(side),
      },
      reference: ({ atoms }) => ({ potential: potentialOf(Float64Array.from(atoms.subarray(0, 4 * count)), side) }),
      work: { flops: 6 * count * side ** 3 },
    }),
  gpu: ({ side, atoms }) => ({
    file,
    entry: "coulomb",
    parameters: {
      block_size_x: [16, 2, 4, 8, 32],
      block_size_y: [4, 1, 2, 8],
      LANES,
      DEPTH: [1, 2, 4, 8, 16],
      UNROLL: [1, 2, 4],
      COLUMNS: SWITCH,
      IN_CONSTANT: atoms <= MAX_CONSTANT_ATOMS ? SWITCH : [0],
      MATHS: MATHS_POLICIES,
    },
    conditions: ["block_size_x * LANES <= 64"],
    constants: { IN: "float32", COMPUTE: "float32", SUM: "float32", OUT: "float32" },
    tiling: tilingOf(side),
  }),
});

export const mixedCoulomb: Benchmark = benchmark({
  name: "coulomb-mixed",
  summary: "the electric potential on a 3-D grid",
  sizes: SIZES,
  errorLimits: [1e-7, 1e-4, 1e-2],
  task: ({ side, atoms: count }) =>
    taskOf({
      args: {
        potential: outputIn("OUT", side ** 3),
        atoms: inputIn("IN", atomsIn(side, count)),
        count: i32(count),
        side: i32(side),
      },
      reference: ({ atoms }) => ({ potential: potentialOf(atoms, side) }),
      accuracy: { metric: "mre" },
      work: { flops: 6 * count * side ** 3 },
    }),
  gpu: ({ side }) => ({
    file,
    entry: "coulomb",
    parameters: {
      block_size_x: [16, 4],
      block_size_y: [4, 8],
      LANES: [1, 4, 16],
      DEPTH: [1, 4, 8],
      UNROLL: [1, 2],
      IN: PRECISIONS,
      COMPUTE: PRECISIONS,
      SUM: PRECISIONS,
      OUT: PRECISIONS,
      MATHS: MATHS_POLICIES,
    },
    conditions: ["block_size_x * LANES <= 64", MATHS_MATTERS],
    constants: { COLUMNS: 0, IN_CONSTANT: 0 },
    tiling: tilingOf(side),
  }),
});

/** Each is well inside a cell of the grid, so that no distance is 0 even after rounding. */
function atomsIn(side: number, count: number): Float64Array {
  const cells = random(Int32Array, 4 * count, { seed: 1, max: side });
  return random(Float64Array, 4 * count, { min: 0.25, max: 0.75 }).map(
    (part, at) => part + (at % 4 < 3 ? cells[at]! : 0),
  );
}

function potentialOf(atoms: Float64Array, side: number): Float64Array {
  const potential = new Float64Array(side ** 3);
  for (let atom = 0; atom < atoms.length; atom += 4) {
    const [ax = 0, ay = 0, az = 0, charge = 0] = atoms.subarray(atom);
    for (let row = 0; row < side * side; row++) {
      const rest = ((row % side) - ay) ** 2 + (Math.floor(row / side) - az) ** 2;
      for (let x = 0; x < side; x++) potential[row * side + x]! += charge / Math.sqrt((x - ax) * (x - ax) + rest);
    }
  }
  return potential;
}
