import { i32, input, output } from "../../problem/arguments.js";
import { generate, random } from "../../problem/generators.js";
import { type Benchmark, benchmark, LANES, taskOf } from "../benchmark.js";

/** Whole coordinates up to this have exact products in float32. */
const REACH = 1000;

export const pnpoly: Benchmark = benchmark({
  name: "pnpoly",
  summary: "which points are inside a polygon",
  sizes: { small: { n: 1003, spikes: 11 }, full: { n: 2 ** 17, spikes: 300 } },
  task({ n, spikes }) {
    // Points have odd y. Corners have even y, and x that is odd and even in turn. So no point is on an edge.
    const points = generate(Float32Array, 2 * n, () => 0);
    points.set(random(Int32Array, n, { min: -REACH, max: REACH }));
    points.set(
      random(Int32Array, n, { seed: 1, min: -REACH / 2, max: REACH / 2 }).map((half) => 2 * half + 1),
      n,
    );
    const radii = random(Float64Array, 2 * spikes, { seed: 2, min: REACH / 3, max: REACH });
    const corners = generate(Float32Array, 4 * spikes, (at) => {
      const [corner, isY] = [at >> 1, at % 2 === 1];
      const exact = radii[corner]! * (isY ? Math.sin : Math.cos)((Math.PI * corner) / spikes);
      return 2 * Math.round(exact / 2) + (isY ? 0 : corner % 2);
    });
    return taskOf({
      args: {
        inside: output(Float32Array, n),
        points: input(points),
        corners: input(corners),
        n: i32(n),
        count: i32(2 * spikes),
      },
      reference: () => ({
        inside: generate(Float32Array, n, (at) => crossings(points[at]!, points[n + at]!, corners) % 2),
      }),
      work: { flops: 8 * n * 2 * spikes },
    });
  },
  gpu: ({ n }) => ({
    file: new URL("pnpoly.cl", import.meta.url),
    entry: "pnpoly",
    parameters: {
      block_size_x: [64, 8, 32, 128, 256],
      LANES,
      ITEMS: [1, 2, 4, 8],
      BETWEEN: [0, 1, 2],
      COUNT: [0, 1, 2],
      UNROLL: [1, 2],
    },
    tiling: { extent: [n], tile: ["block_size_x * LANES * ITEMS"] },
  }),
});

/** Of a ray to the left, found by dividing. */
function crossings(x: number, y: number, corners: Float32Array): number {
  let count = 0;
  for (let to = 0, from = corners.length - 2; to < corners.length; from = to, to += 2) {
    if (corners[from + 1]! < y === corners[to + 1]! < y) continue;
    const along = (y - corners[from + 1]!) / (corners[to + 1]! - corners[from + 1]!);
    if (corners[from]! + along * (corners[to]! - corners[from]!) < x) count++;
  }
  return count;
}
