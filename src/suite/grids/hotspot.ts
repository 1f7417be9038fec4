import { i32, input, output, scratch } from "../../problem/arguments.js";
import { random } from "../../problem/generators.js";
import { type Benchmark, benchmark, LANES, SWITCH, taskOf } from "../benchmark.js";

/** The shares of a difference in temperature that flow in one step, and the temperature of the air. */
const CHIP = { ACROSS: 0.2, DOWN: 0.15, OUTWARD: 0.01, AMBIENT: 20 };
const [WIDTH, HEIGHT] = ["block_size_x * TILE_X * LANES", "block_size_y * TILE_Y"];

export const hotspot: Benchmark = benchmark({
  name: "hotspot",
  summary: "heat on a chip, several steps to a launch",
  sizes: { small: { width: 141, height: 67, steps: 7 }, full: { width: 2048, height: 2048, steps: 12 } },
  task: ({ width, height, steps }) =>
    taskOf({
      args: {
        after: output(Float32Array, width * height),
        before: input(random(Float32Array, width * height, { min: 20, max: 90 })),
        power: input(random(Float32Array, width * height, { seed: 1 })),
        width: i32(width),
        height: i32(height),
        steps: i32(steps),
      },
      reference({ before, power }) {
        let after: Float64Array = Float64Array.from(before);
        for (let step = 0; step < steps; step++) after = stepped(after, power, width);
        return { after };
      },
      work: { bytes: 4 * steps * width * height },
    }),
  gpu: ({ width, height, steps }) => ({
    file: new URL("hotspot.cl", import.meta.url),
    entry: "hotspot",
    parameters: {
      block_size_x: [16, 1, 4, 32, 64],
      block_size_y: [4, 1, 8, 16],
      LANES,
      TILE_X: [1, 2, 4, 8],
      TILE_Y: [1, 2, 4, 16],

      STEPS: [...new Set([1, 2, 3, 4, 6, 12].map((most) => Math.min(most, steps)).concat(steps))],
      STAGE_POWER: SWITCH,
      UNROLL: [1, 2],
    },
    conditions: [
      `${WIDTH} >= 16`,
      `${HEIGHT} >= max(4, STEPS)`,
      `(2 + STAGE_POWER) * (${WIDTH} + 2 * STEPS + LANES) * (${HEIGHT} + 2 * STEPS) <= 12000`,
    ],
    constants: CHIP,
    tiling: { extent: [width, height], tile: [WIDTH, HEIGHT] },
    composition: {
      scratch: { between: scratch(Float32Array, width * height) },
      single: { STEPS: steps },
      host({ launch }, { STEPS = 1 }, grid) {
        for (let [left, from] = [steps, "before"]; left > 0; left -= STEPS) {
          const to = Math.ceil(left / STEPS) % 2 === 1 ? "after" : "between";
          launch("hotspot", [to, from, "power", "width", "height", i32(Math.min(left, STEPS))], grid);
          from = to;
        }
      },
    },
  }),
});

function stepped(heat: Float64Array, power: Float32Array, width: number): Float64Array {
  const next = new Float64Array(heat.length);
  for (let at = 0; at < heat.length; at++)
    next[at] = heat[at]! + power[at]! + CHIP.OUTWARD * (CHIP.AMBIENT - heat[at]!);
  const flow = (from: number, to: number, share: number): void => {
    const amount = share * (heat[from]! - heat[to]!);
    next[from]! -= amount;
    next[to]! += amount;
  };
  for (let at = 0; at < heat.length; at++) {
    if (at % width > 0) flow(at, at - 1, CHIP.ACROSS);
    if (at >= width) flow(at, at - width, CHIP.DOWN);
  }
  return next;
}
