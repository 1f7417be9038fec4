// The kernel is the cryo-EM application's, and its insertion.h describes the arguments. All else is written here anew, so
// that the reference shares nothing with what it checks.
import { i32, input, output } from "../../problem/arguments.js";
import { type Random, seededRandom } from "../../space/random.js";
import { type Benchmark, benchmark, SWITCH, taskOf } from "../benchmark.js";

const [WINDOW, TAPER, TABLE_LENGTH] = [1.9, 15, 4096];
/** The volume is padded to twice the image's side, so a window covers two pixels each way. */
const [PADDING, TAPS] = [2, 2];
const PLANE_FIELDS = 12;
/** The most planes side by side. */
const TOGETHER = 16;

export const insertion: Benchmark = benchmark({
  name: "insertion",
  summary: "planes of a 3-D Fourier reconstruction, gathered into its volume",
  sizes: { small: { radius: 7, count: 6 }, full: { radius: 32, count: 128 } },
  task({ radius, count }) {
    const [random, reach] = [seededRandom(0), PADDING * radius];
    return taskOf({
      args: {
        sums: output(Float32Array, 4 * (2 * reach + 1) ** 2 * (reach + 1)),
        samples: input(samplesOf(radius, count, random)),
        planes: input(
          Float32Array.from(Array.from({ length: count }, (_, image) => planeOf(radius, image, random)).flat()),
        ),
        table: input(Float32Array.from({ length: TABLE_LENGTH }, (_, at) => windowAt(at / (TABLE_LENGTH - 1)))),
        first: i32(0),
        count: i32(count),
      },
      reference: ({ sums, samples, planes }) => ({
        sums: scattered(new Float64Array(sums.length), samples, planes, radius),
      }),
      // A weight from the table is off by up to 1e-3, and all planes meet at the centre.
      check: { absolute: 2e-3 * Math.sqrt(count), relative: 1e-3 },
      work: { flops: Math.round(7 * count * (Math.PI / 2) * radius ** 2 * (4 / 3) * Math.PI * WINDOW ** 3) },
    });
  },
  gpu: ({ radius, count }) => ({
    file: new URL("../../cryoem/reconstruct/gather.cl", import.meta.url),
    entry: "gather",
    parameters: {
      block_size_x: [16, 8, 12, 20, 24, 28, 32],
      block_size_y: [16, 8, 12, 20, 24, 28, 32],
      ATOMICS: [1, 0],
      GRID_DIM_Z: [1, 4, 8, TOGETHER],
      PRECOMP_INT: SWITCH,
      SHARED_INT: SWITCH,
      SHARED_IMG: SWITCH,
      TILE_SIZE: [1, 2, 4, 8],
    },
    conditions: [
      "block_size_x == block_size_y",
      "block_size_x % TILE_SIZE == 0",
      "ATOMICS == 1 or GRID_DIM_Z == 1",
      "PRECOMP_INT == 1 or SHARED_INT == 0",
      "SHARED_IMG == 0 or (SHARED_INT == 0 and TILE_SIZE == 1)",
    ],
    constants: { BLOCK_DIM: "block_size_x", RADIUS: PADDING * radius, IMAGE_RADIUS: radius, TAPS },
    tiling: {
      extent: [2 * PADDING * radius + 1, 2 * PADDING * radius + 1, TOGETHER],
      tile: ["block_size_x", "block_size_y", `${TOGETHER} // GRID_DIM_Z`],
    },
    composition: {
      single: { ATOMICS: 1 },
      host({ launch }, { ATOMICS }, grid) {
        for (let first = 0; first < count; first += ATOMICS ? count : 1)
          launch("gather", ["sums", "samples", "planes", "table", i32(first), i32(ATOMICS ? count : 1)], grid);
      },
    },
  }),
});

function windowAt(square: number): number {
  const series = (x: number): number => {
    let [sum, term] = [1, 1];
    for (let k = 1; k < 30; k++) {
      term *= x / (4 * k * k);
      sum += term;
    }
    return sum;
  };
  return square < 1 ? series(TAPER ** 2 * (1 - square)) / series(TAPER ** 2) : 0;
}

function pixelAt(radius: number, image: number, u: number, v: number): number {
  return 4 * ((image * (2 * radius + 1 + 2 * TAPS) + v + radius + TAPS) * (radius + 1 + 2 * TAPS) + u + TAPS);
}

/** Each pixel within the radius, and its mirror image where that is stored too. */
function samplesOf(radius: number, count: number, random: Random): Float32Array {
  const samples = new Float32Array(pixelAt(radius, count, -TAPS, -radius - TAPS));
  for (let image = 0; image < count; image++) {
    for (let v = -radius; v <= radius; v++) {
      for (let u = 0; u * u + v * v <= radius * radius; u++) {
        const [re, im, weight] = [2 * random.float() - 1, u || v ? 2 * random.float() - 1 : 0, 0.1 + random.float()];
        samples.set([re, im, weight], pixelAt(radius, image, u, v));
        if (u <= TAPS) samples.set([re, -im, weight], pixelAt(radius, image, -u, -v));
      }
    }
  }
  return samples;
}

function planeOf(radius: number, image: number, random: Random): number[] {
  const axes: number[][] = [];
  while (axes.length < 3) {
    const drawn = [random.normal(), random.normal(), random.normal()];
    const rest = axes.reduce((left, axis) => left.map((value, at) => value - dot(left, axis) * axis[at]!), drawn);
    axes.push(rest.map((value) => value / Math.hypot(...rest)));
  }
  const scaled = axes.flatMap((axis, index) => axis.map((value) => value / (index < 2 ? PADDING : WINDOW)));
  return [...scaled, PADDING / WINDOW, PADDING * radius + WINDOW, image];
}

function dot(a: readonly number[], b: readonly number[]): number {
  return a.reduce((sum, value, at) => sum + value * b[at]!, 0);
}

function scattered(sums: Float64Array, samples: Float32Array, planes: Float32Array, radius: number): Float64Array {
  const reach = PADDING * radius;
  const near = (centre: number, least: number): number[] =>
    [0, 1, 2, 3].map((step) => Math.ceil(centre - WINDOW) + step).filter((at) => at >= least && at <= reach);
  for (let image = 0; image < planes.length / PLANE_FIELDS; image++) {
    const plane = planes.subarray(image * PLANE_FIELDS);
    for (let v = -radius; v <= radius; v++) {
      for (let u = -radius; u <= radius; u++) {
        const sign = u < 0 ? -1 : 1;
        const from = pixelAt(radius, image, sign * u, sign * v);
        const [a, b, c] = [0, 1, 2].map((axis) => PADDING ** 2 * (u * plane[axis]! + v * plane[3 + axis]!)) as [
          number,
          number,
          number,
        ];
        const [xs, ys] = [near(a, 0), near(b, -reach)];
        for (const z of near(c, -reach)) {
          for (const y of ys) {
            for (const x of xs) {
              const weight = windowAt(((x - a) ** 2 + (y - b) ** 2 + (z - c) ** 2) / WINDOW ** 2);
              const to = 4 * (((z + reach) * (2 * reach + 1) + y + reach) * (reach + 1) + x);
              for (let part = 0; part < 3; part++)
                sums[to + part]! += (part === 1 ? sign : 1) * weight * samples[from + part]!;
            }
          }
        }
      }
    }
  }
  return sums;
}
