import { defineProblem, generate, i32, input, output, type Problem, random, scratch } from "kernelsmith";

const SIZE = { width: 157, height: 101 };
const RADIUS = 4;
const SIGMA = 1.5;
const file = new URL("gaussian.cl", import.meta.url);

/** Blurs one image. */
export function gaussian(size = SIZE): Problem {
  const { width, height } = size;
  const bell = generate(Float32Array, 2 * RADIUS + 1, (k) => Math.exp(-0.5 * ((k - RADIUS) / SIGMA) ** 2));
  const total = bell.reduce((sum, weight) => sum + weight);
  return defineProblem({
    kernels: { rows: { file, entry: "blur_rows" }, columns: { file, entry: "blur_columns" } },
    rewrite: { tasks: tasks(32, size) },
    parameters: { WG_X: [16, 32], WG_Y: [4, 8] },
    defaults: { WG_X: 16, WG_Y: 4 },
    args: {
      blurred: output(Float32Array, width * height),
      partial: scratch(Float32Array, width * height),
      image: input(tasks(1, size)[0]!.image),
      weights: input(bell.map((weight) => weight / total)),
      width: i32(width),
      height: i32(height),
    },
    host({ launch }, p) {
      const everyPixel = { threads: [width, height], group: [p.WG_X, p.WG_Y] };
      launch("rows", ["partial", "image", "weights", "width", "height"], everyPixel);
      launch("columns", ["blurred", "partial", "weights", "width", "height"], everyPixel);
    },
  });
}

/** Each task has its own image. */
export function tasks(count: number, { width, height } = SIZE): { image: Float32Array }[] {
  return Array.from({ length: count }, (_, seed) => ({ image: random(Float32Array, width * height, { seed }) }));
}

export default gaussian();
