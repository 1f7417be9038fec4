import { i32, input, output } from "../../problem/arguments.js";
import { generate, random } from "../../problem/generators.js";
import { type Benchmark, benchmark, LANES, SWITCH, taskOf } from "../benchmark.js";

/** The band in MHz, the step between trials in parsecs per cubic centimetre, and samples in a second. */
const TELESCOPE = { lowest: 1250, highest: 1550, step: 0.1, rate: 24_400 };

/** In samples for each trial, behind the highest frequency. */
function lagAt(megahertz: number): number {
  return 4150 * TELESCOPE.step * TELESCOPE.rate * (megahertz ** -2 - TELESCOPE.highest ** -2);
}

const slackFor = (trials: number): number => Math.ceil(trials * lagAt(TELESCOPE.lowest)) + Math.max(...LANES);

export const dedispersion: Benchmark = benchmark({
  name: "dedispersion",
  summary: "a radio signal summed along many trial delays",
  sizes: { small: { samples: 203, trials: 37, channels: 21 }, full: { samples: 4096, trials: 256, channels: 256 } },
  task({ samples, trials, channels }) {
    const { lowest, highest } = TELESCOPE;
    const pitch = samples + slackFor(trials);
    return taskOf({
      args: {
        sums: output(Float32Array, trials * samples),
        signal: input(random(Float32Array, channels * pitch)),
        lags: input(generate(Float32Array, channels, (at) => lagAt(lowest + ((highest - lowest) * at) / channels))),
        samples: i32(samples),
        trials: i32(trials),
        channels: i32(channels),
      },
      reference({ signal, lags }) {
        const sums = new Float64Array(trials * samples);
        for (let trial = 0; trial < trials; trial++) {
          for (const [channel, lag] of lags.entries()) {
            const start = channel * pitch + Math.floor(Math.fround(trial * lag));
            for (let at = 0; at < samples; at++) sums[trial * samples + at]! += signal[start + at]!;
          }
        }
        return { sums };
      },
      work: { flops: samples * trials * channels, bytes: 4 * (channels * pitch + trials * samples) },
    });
  },
  gpu: ({ samples, trials }) => ({
    file: new URL("dedispersion.cl", import.meta.url),
    entry: "dedisperse",
    parameters: {
      block_size_x: [32, 1, 4, 16, 64],
      block_size_y: [4, 1, 16],
      LANES,
      TILE_X: [1, 2, 4, 8],
      TILE_Y: [1, 2, 4, 8],
      STRIDED_X: SWITCH,
      STRIDED_Y: SWITCH,
      UNROLL: [1, 2, 4],
    },
    conditions: [
      "TILE_X * TILE_Y <= 16",
      "STRIDED_X == 0 or (TILE_X > 1 and block_size_x > 1)",
      "STRIDED_Y == 0 or (TILE_Y > 1 and block_size_y > 1)",
    ],
    constants: { SLACK: slackFor(trials) },
    tiling: { extent: [samples, trials], tile: ["block_size_x * TILE_X * LANES", "block_size_y * TILE_Y"] },
  }),
});
