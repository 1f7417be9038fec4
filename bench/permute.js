// Permutation on the c device, as a share of a threaded copy of the same bytes.
// Usage: node bench/permute.js [estimated|measured|orders|odd|peers|model]...
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { seededRandom } from "../dist/index.js";
import { randomCase } from "../dist/ops/permute/calibration.js";
import { allocate, permuteModel, planPermute } from "../dist/ops.js";
import { sharesOfCopy } from "./copy-limit.js";
import { geometricMean, inEmptyFolder, mean, median, peer, printTable, publicData } from "./harness.js";

const MOST = 250e6;
const numbered = (array) => {
  for (let index = 0; index < array.length; index++) array[index] = Math.imul(index, 0x9e3779b1);
  return array;
};
const pairs = [allocate, (Type, length) => new Type(length)].map((make) =>
  [0, 1].map(() => numbered(make(Int32Array, MOST / 4))),
);
const random = seededRandom(1);
const bytesOf = ({ shape, dtype }) => shape.reduce((product, extent) => product * extent, dtype === "uint8" ? 1 : 4);
const ordersOf = (axes) =>
  axes.length < 2
    ? [axes]
    : axes.flatMap((first, at) => ordersOf(axes.toSpliced(at, 1)).map((rest) => [first, ...rest]));

const TTC = readFileSync(publicData("permutations.tsv"), "utf8")
  .trim()
  .split("\n")
  .slice(1)
  .map((line) => line.split("\t").map((list) => list.split(",").map(Number)))
  .map(([shape, axes]) => ({ shape, axes, dtype: "float32" }));
const SIXES = [15, 16, 17].map((side) =>
  ordersOf([0, 1, 2, 3, 4, 5]).map((axes) => ({ shape: Array(6).fill(side), axes, dtype: "float32" })),
);
const IMAGES = [
  [64, 512, 512, 3],
  [256, 224, 224, 3],
  [8, 1080, 1920, 3],
].map((shape) => ({ shape, axes: [0, 3, 1, 2], dtype: "uint8" }));
const BITS = Array.from({ length: 12 }, () => ({
  shape: Array(22).fill(2),
  axes: random.shuffle([...Array(22).keys()]),
  dtype: "float32",
}));

/** Looks at a sample of the result. */
function check({ shape, axes, dtype }, pair) {
  const [src, dst] = pair.map((array) => (dtype === "uint8" ? new Uint8Array(array.buffer, array.byteOffset) : array));
  for (let sample = 0; sample < 50; sample++) {
    const place = shape.map((extent) => random.below(extent));
    const offsetIn = (order) => order.reduce((offset, axis) => offset * shape[axis] + place[axis], 0);
    assert.equal(dst[offsetIn(axes)], src[offsetIn([...shape.keys()])]);
  }
}

async function row(Work, cases, options, rounds = 3) {
  const shares = [];
  for (const each of cases) {
    const plan = await planPermute({ ...each, ...options, device: "c" });
    assert.equal(plan.device, "c");
    const runs = pairs.map((pair) => () => plan.run(...pair));
    shares.push((await sharesOfCopy(bytesOf(each), runs, rounds)).shares);
    for (const pair of pairs) check(each, pair);
    if (process.env.EACH)
      console.error(
        shares
          .at(-1)
          .map((share) => share.toFixed(2))
          .join(" "),
        `${each.shape} / ${each.axes}`,
        Object.values(plan.configuration).join(),
      );
  }
  const [allocated, plain] = [0, 1].map((column) => shares.map((each) => each[column]));
  const cell = (values) => `${geometricMean(values).toFixed(2)} (${Math.min(...values).toFixed(2)})`;
  return {
    Work: `${Work}, ${cases.length} cases`,
    "From `allocate` (worst)": cell(allocated),
    "Plain arrays (worst)": cell(plain),
  };
}

async function tensorFlowMs({ shape, axes, dtype }) {
  // It has no 8-bit type, and transposes at most six axes.
  if (dtype !== "float32" || shape.length > 6) return Number.NaN;
  const [{ default: tf }] = await Promise.all([
    import("@tensorflow/tfjs-core"),
    import("@tensorflow/tfjs-backend-wasm"),
  ]);
  await tf.setBackend("wasm");
  const src = tf.ones(shape);
  const times = [0, 1].map(() => {
    const started = performance.now();
    tf.transpose(src, axes).dispose();
    return performance.now() - started;
  });
  src.dispose();
  return Math.min(...times);
}

async function besidePeers(Work, cases, home) {
  const shares = { kernelsmith: [], NumPy: [], JAX: [], "TensorFlow.js": [] };
  const { output } = await peer("permute.py", JSON.stringify(cases.map(Object.values)));
  for (const [index, each] of cases.entries()) {
    const plan = await planPermute({ ...each, home, device: "c" });
    const ours = await sharesOfCopy(bytesOf(each), [() => plan.run(...pairs[0])], 3);
    shares.kernelsmith.push(ours.shares[0]);
    const theirs = { ...output[index], "TensorFlow.js": await tensorFlowMs(each) };
    for (const [name, ms] of Object.entries(theirs)) shares[name].push(ours.copyMs / ms);
  }
  const cells = Object.entries(shares).map(([name, values]) => [
    name,
    values.some(Number.isNaN) ? "cannot" : geometricMean(values).toFixed(3),
  ]);
  return { Work: `${Work}, ${cases.length} cases`, ...Object.fromEntries(cells) };
}

async function modelErrors(home) {
  const model = await permuteModel({ home, refit: true });
  // The fit draws its shapes from seed 0.
  const unseen = Array.from({ length: 40 }, () => ({
    ...randomCase(random, 32e6 * 6 ** random.float(), 4),
    dtype: "float32",
  }));
  const errorsOf = async (Shapes, cases) => {
    const plans = await Promise.all(cases.map((each) => planPermute({ ...each, home, device: "c" })));
    const passes = [0, 1, 2].map(() =>
      plans.map((plan) => Math.min(...[0, 1].map(() => plan.run(...pairs[0]) ?? plan.lastMs))),
    );
    const timeOf = (index) => median(passes.map((pass) => pass[index]));
    const percent = (guessOf) =>
      `${(100 * mean(cases.map((each, index) => Math.abs(guessOf(each, index) / timeOf(index) - 1)))).toFixed(0)}%`;
    const spread = mean(cases.map((_, index) => Math.abs(passes[0][index] / passes[2][index] - 1)));
    return {
      Shapes,
      "Mean error": percent((each) => model.predict(each).timeMs),
      "Between two timings": `${(100 * spread).toFixed(0)}%`,
    };
  };
  return [await errorsOf("40 random", unseen), await errorsOf("TTC's 57", TTC)];
}

const every = (step, cases) => cases.filter((_, index) => index % step === step >> 1);
const PARTS = {
  estimated: async (home) => [await row("TTC, estimated", TTC, { home })],
  odd: async (home) => [
    await row("NHWC to NCHW, 8 bits", IMAGES, { home }),
    await row("22 axes of 2", BITS, { home }, 7),
  ],
  async orders(home) {
    const rows = [];
    for (const cases of SIXES)
      rows.push(await row(`${cases[0].shape[0]}^6`, every(Number(process.env.EVERY ?? 1), cases), { home }, 1));
    return rows;
  },
  peers: async (home) => [
    await besidePeers("TTC", every(7, TTC), home),
    await besidePeers("15^6 to 17^6", every(270, SIXES.flat()), home),
    await besidePeers("NHWC to NCHW", IMAGES, home),
    await besidePeers("22 axes of 2", every(4, BITS), home),
  ],
  model: modelErrors,
  measured: async (home) => [await row("TTC, measured", TTC, { home, effort: "measure" })],
};
await inEmptyFolder(async (home) => {
  for (const part of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS))
    printTable(await PARTS[part](home));
});
