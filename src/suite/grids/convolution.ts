import { i32, input, output } from "../../problem/arguments.js";
import { random } from "../../problem/generators.js";
import { PRECISIONS } from "../../problem/precision.js";
import { type Benchmark, benchmark, LANES, SWITCH, type Tiling, taskOf } from "../benchmark.js";
import { inputIn, outputIn } from "../mixed/items.js";

type Shape = Record<"width" | "height" | "filter", number>;

/** The widest vector may reach this far past the last pixel. */
const SPARE = 16;
const file = new URL("convolution.cl", import.meta.url);
const PADS_THE_STAGE = "STAGE == 1 or PAD == 0";

const pixelsIn = ({ width, height, filter }: Shape): number => (width + filter - 1) * (height + filter - 1) + SPARE;
const flopsOf = ({ width, height, filter }: Shape): number => 2 * width * height * filter ** 2;

const tilingOf = ({ width, height }: Shape, across: string): Tiling => ({
  extent: [width, height],
  tile: [across, "block_size_y * TILE_Y"],
});

/** That the stage has no more than so many elements. */
const stageHolds = ({ filter }: Shape, across: string, elements: number): string =>
  `STAGE * (${across} + ${filter + SPARE}) * (block_size_y * TILE_Y + ${filter - 1}) <= ${elements}`;

export const convolution: Benchmark = benchmark({
  name: "convolution",
  summary: "a 2-D convolution",
  sizes: { small: { width: 141, height: 67, filter: 7 }, full: { width: 2048, height: 2048, filter: 7 } },
  task: (shape) =>
    taskOf({
      args: {
        out: output(Float32Array, shape.width * shape.height),
        image: input(random(Float32Array, pixelsIn(shape))),
        weights: input(random(Float32Array, shape.filter ** 2, { seed: 1 })),
        width: i32(shape.width),
        height: i32(shape.height),
      },
      reference: ({ image, weights }) => ({ out: convolved(image, weights, shape) }),
      work: { flops: flopsOf(shape), bytes: 8 * shape.width * shape.height },
    }),
  gpu: (shape) => ({
    file,
    entry: "convolve",
    parameters: {
      block_size_x: [16, 4, 8, 32, 64],
      block_size_y: [4, 1, 2, 8, 16],
      LANES,
      TILE_X: [1, 2, 4],
      TILE_Y: [1, 2, 4, 8],
      STAGE: SWITCH,
      PAD: SWITCH,
      SLIDE: SWITCH,
      UNROLL: [...new Set([1, shape.filter])],
    },
    conditions: [
      PADS_THE_STAGE,
      "TILE_X * TILE_Y <= 16",
      "SLIDE == 0 or TILE_Y > 1",
      stageHolds(shape, "block_size_x * TILE_X * LANES", 12288),
    ],
    constants: { FILTER: shape.filter, IN: "float32", WEIGHTS: "float32", SUM: "float32", OUT: "float32" },
    tiling: tilingOf(shape, "block_size_x * TILE_X * LANES"),
  }),
  c: ({ filter }) => ({
    file: new URL("convolution.c", import.meta.url),
    entry: "convolve",
    parameters: { LANES, TILE_X: [1, 2, 3, 4], TILE_Y: [1, 2, 4, 6, 8], BAND: [1, 4, 16], SLIDE: SWITCH },
    conditions: ["TILE_X * TILE_Y <= 24", "SLIDE == 0 or TILE_Y > 1"],
    constants: { FILTER: filter },
  }),
  wgsl: (shape) => ({
    file: new URL("convolution.wgsl", import.meta.url),
    entry: "convolve",
    parameters: {
      block_size_x: [16, 8, 32],
      block_size_y: [4, 1, 8],
      TILE_X: [1, 2, 4],
      TILE_Y: [1, 2, 4],
      STAGE: SWITCH,
      PAD: SWITCH,
    },
    conditions: [PADS_THE_STAGE, stageHolds(shape, "block_size_x * TILE_X", 4096)],
    constants: { FILTER: shape.filter },
    tiling: tilingOf(shape, "block_size_x * TILE_X"),
  }),
});

export const mixedConvolution: Benchmark = benchmark({
  name: "convolution-mixed",
  summary: "a 2-D convolution with a wide filter",
  sizes: { small: { width: 75, height: 37, filter: 5 }, full: { width: 512, height: 512, filter: 17 } },
  errorLimits: [1e-8, 1e-4, 1e-2],
  task: (shape) =>
    taskOf({
      args: {
        out: outputIn("OUT", shape.width * shape.height),
        image: inputIn("IN", random(Float64Array, pixelsIn(shape))),
        weights: inputIn("WEIGHTS", random(Float64Array, shape.filter ** 2, { seed: 1 })),
        width: i32(shape.width),
        height: i32(shape.height),
      },
      reference: ({ image, weights }) => ({ out: convolved(image, weights, shape) }),
      accuracy: { metric: "nrmse" },
      work: { flops: flopsOf(shape) },
    }),
  gpu: (shape) => ({
    file,
    entry: "convolve",
    parameters: {
      block_size_x: [16, 4],
      block_size_y: [4, 8],
      LANES: [1, 4, 16],
      TILE_X: [1, 2],
      TILE_Y: [1, 2, 4],
      STAGE: SWITCH,
      SLIDE: SWITCH,
      IN: PRECISIONS,
      WEIGHTS: PRECISIONS,
      SUM: PRECISIONS,
      OUT: PRECISIONS,
    },
    conditions: ["SLIDE == 0 or TILE_Y > 1", stageHolds(shape, "block_size_x * TILE_X * LANES", 6144)],
    constants: { FILTER: shape.filter, PAD: 0, UNROLL: 1 },
    tiling: tilingOf(shape, "block_size_x * TILE_X * LANES"),
  }),
});

/** Adds the whole image, shifted, once for each weight. */
function convolved(
  image: ArrayLike<number>,
  weights: ArrayLike<number>,
  { width, height, filter }: Shape,
): Float64Array {
  const out = new Float64Array(width * height);
  for (let y = 0; y < height; y++) {
    for (let tap = 0; tap < filter ** 2; tap++) {
      const [start, weight] = [(y + Math.floor(tap / filter)) * (width + filter - 1) + (tap % filter), weights[tap]!];
      for (let x = 0; x < width; x++) out[y * width + x]! += weight * image[start + x]!;
    }
  }
  return out;
}
