import { i32 } from "../../problem/arguments.js";
import { random } from "../../problem/generators.js";
import { MATHS_POLICIES, PRECISIONS } from "../../problem/precision.js";
import { type Benchmark, benchmark, SWITCH, taskOf } from "../benchmark.js";
import { inputIn, MATHS_MATTERS, outputIn } from "./items.js";

export const lavamd: Benchmark = benchmark({
  name: "lavamd",
  summary: "forces between particles in neighbouring boxes",
  sizes: { small: { side: 3, particles: 21 }, full: { side: 4, particles: 128 } },
  errorLimits: [1e-7, 1e-5, 1e-2],
  task({ side, particles }) {
    const n = side ** 3 * particles;
    const corner = (at: number): number => Math.floor((at % n) / particles / side ** Math.floor(at / n)) % side;
    const places = random(Float64Array, 3 * n).map((within, at) => corner(at) + within);
    const charges = random(Float64Array, n, { seed: 1, min: 0.1 });
    return taskOf({
      args: {
        fields: outputIn("OUT", 4 * n),
        places: inputIn("IN", places),
        charges: inputIn("IN", charges),
        side: i32(side),
      },
      reference: () => ({ fields: fieldsAt(places, charges, particles) }),
      accuracy: { metric: "nmae" },
      work: { flops: 18 * (3 * side - 2) ** 3 * particles ** 2 },
    });
  },
  gpu: ({ side, particles }) => ({
    file: new URL("lavamd.cl", import.meta.url),
    entry: "lavamd",
    parameters: {
      block_size_x: [128, 32, 8],
      LANES: [1, 4, 16],
      STAGE: SWITCH,
      UNROLL: [1, 2],
      IN: PRECISIONS,
      COMPUTE: PRECISIONS,
      SUM: PRECISIONS,
      OUT: PRECISIONS,
      MATHS: MATHS_POLICIES,
    },
    conditions: [MATHS_MATTERS, "32 <= block_size_x * LANES <= 128", `STAGE * ${particles} <= 1536`],
    constants: { PARTICLES: particles },
    tiling: { extent: [side ** 3], tile: ["1"] },
  }),
});

/** Goes through all pairs of boxes, and tells neighbours by their particles' places. */
function fieldsAt(places: Float64Array, charges: Float64Array, particles: number): Float64Array {
  const n = charges.length;
  const fields = new Float64Array(4 * n);
  const touch = (a: number, b: number): boolean =>
    [0, n, 2 * n].every((row) => Math.abs(Math.floor(places[row + a]!) - Math.floor(places[row + b]!)) <= 1);
  const add = (at: number, other: number): void => {
    const x = places[at]! - places[other]!;
    const y = places[n + at]! - places[n + other]!;
    const z = places[2 * n + at]! - places[2 * n + other]!;
    const potential = charges[other]! * Math.exp(-(x * x + y * y + z * z) / 2);
    fields[at]! += potential;
    fields[n + at]! += potential * x;
    fields[2 * n + at]! += potential * y;
    fields[3 * n + at]! += potential * z;
  };
  for (let box = 0; box < n; box += particles) {
    for (let neighbour = 0; neighbour < n; neighbour += particles) {
      if (!touch(box, neighbour)) continue;
      for (let at = box; at < box + particles; at++)
        for (let other = neighbour; other < neighbour + particles; other++) add(at, other);
    }
  }
  return fields;
}
