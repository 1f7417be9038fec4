// What the FFT advisor gains by padding random sizes: the nearest smooth size, its heuristic, and its timing.
// The first argument is the number of sizes for each count of axes.
import { smoothBetween } from "../dist/ops/fft/numbers.js";
import { fillWithNoise } from "../dist/ops/fft/operation.js";
import { adviseFft, allocate, planFft } from "../dist/ops.js";
import { geometricMean, inEmptyFolder, leastTimes, mean, median, printTable } from "./harness.js";

const SIZES = Number(process.argv[2] ?? 40);
const [src, dst] = [0, 1].map(() => allocate(Float32Array, 2 ** 23));
fillWithNoise(src);

let state = 20_181_104;
function random() {
  state = (state * 48_271) % 2_147_483_647;
  return state / 2_147_483_647;
}

const samplesOf = (shape) => shape.reduce((a, b) => a * b);

/** The choices are timed afresh, so that the advisor's own luck in measuring is no gain. */
async function trial(rank, home) {
  const side = (10 ** (4 + 2 * random())) ** (1 / rank);
  const shape = Array.from({ length: rank }, () => Math.round(side * (0.8 + 0.4 * random())));
  const [dtype, inverse] = [random() < 0.5 ? "float32" : "complex64", random() < 0.5];
  const estimated = await adviseFft({ shape, dtype, inverse, change: "pad" });
  const measured = await adviseFft({ shape, dtype, inverse, change: "pad", effort: "measure", home });
  const nearest = shape.map((n) => smoothBetween(n, 2 * n).find((size) => size % 2 === 0));
  const shapes = [shape, nearest, ...[estimated, measured].map(({ recommendations }) => recommendations[0].shape)];
  const distinct = [...new Set(shapes.map(String))];
  const runs = [];
  for (const text of distinct) {
    const plan = await planFft({ shape: text.split(",").map(Number), dtype, inverse, device: "c", home });
    runs.push(() => plan.run(src, dst));
  }
  const times = leastTimes(runs, 9, 1);
  const choices = shapes.slice(1).map((each) => ({
    gain: times[0] / times[distinct.indexOf(String(each))],
    padding: samplesOf(each) / samplesOf(shape) - 1,
  }));
  return { choices, estimated, measured };
}

await inEmptyFolder(async (home) => {
  await planFft({ shape: [8], dtype: "float32", device: "c", home });
  const rows = [];
  for (const rank of [1, 2, 3]) {
    const trials = [];
    for (let index = 0; index < SIZES; index++) trials.push(await trial(rank, home));
    const cell = (index) => {
      const [gains, paddings] = ["gain", "padding"].map((key) => trials.map(({ choices }) => choices[index][key]));
      return `${geometricMean(gains).toFixed(2)} (${Math.min(...gains).toFixed(2)}), +${(100 * mean(paddings)).toFixed(1)}%`;
    };
    const spent = (effort) => `${median(trials.map((each) => each[effort].spentMs)).toFixed(0)} ms`;
    rows.push({
      Axes: rank,
      "Nearest smooth: gain (least), padding": cell(0),
      Heuristic: cell(1),
      Timing: cell(2),
      "Heuristic takes": spent("estimated"),
      "Timing takes": spent("measured"),
      "Break-even": median(trials.map(({ measured }) => measured.breakEven ?? Infinity)),
    });
  }
  printTable(rows);
});
