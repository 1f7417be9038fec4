// Wavelet transforms beside PyWavelets and a threaded copy, and what each rearrangement costs.
import assert from "node:assert/strict";
import { allocate, planWavelet } from "../dist/ops.js";
import { sharesOfCopy } from "./copy-limit.js";
import { inEmptyFolder, median, peer, printTable } from "./harness.js";

const IMAGE = { shape: [4096, 4096], wavelet: "9/7", dtype: "float32" };
const CASES = [
  IMAGE,
  { ...IMAGE, inverse: true },
  { ...IMAGE, levels: 5 },
  { ...IMAGE, shape: [3001, 5003] },
  { ...IMAGE, wavelet: "haar" },
  { ...IMAGE, wavelet: "5/3", dtype: "int32" },
  { ...IMAGE, shape: [2 ** 24] },
  { ...IMAGE, shape: [16_000_057] },
];
const samples = Float32Array.from({ length: 2 ** 24 }, (_, index) => Math.imul(index, index + 0x9e3779b1) >>> 24);
const arrays = [allocate(Float32Array, samples.length), new Float32Array(samples.length)];
const bytesIn = (array) => new Uint8Array(array.buffer, array.byteOffset, array.byteLength);

/** A plan that has been seen to give the bits that the TypeScript version does. */
async function checkedPlan(options) {
  const [plan, plain] = [await planWavelet(options), await planWavelet({ ...options, device: "js" })];
  assert.equal(plan.device.split(":")[0], options.device);
  for (const [index, each] of [plan, plain].entries()) {
    arrays[index].set(samples);
    await each.run(bytesIn(arrays[index]));
  }
  assert.equal(Buffer.compare(...arrays.map(bytesIn)), 0);
  return plan;
}

async function besidePyWavelets(home) {
  const { output } = await peer("wavelets.py", JSON.stringify(CASES));
  const rows = [];
  for (const [index, each] of CASES.entries()) {
    const { shape, wavelet, levels = 1, inverse } = each;
    const plan = await checkedPlan({ ...each, home, device: "c" });
    const runs = arrays.map((array) => () => plan.run(bytesIn(array)));
    const { copyMs, shares } = await sharesOfCopy(4 * shape.reduce((a, b) => a * b), runs, 7);
    const cell = (share) => `${((output[index] * share) / copyMs).toFixed(0)} (${share.toFixed(2)})`;
    rows.push({
      Transform: `${wavelet}${inverse ? " inverse" : ""}, ${shape.join(" x ")}${levels > 1 ? `, ${levels} levels` : ""}`,
      "PyWavelets, ms": output[index].toFixed(0),
      "Times as fast, `allocate` (share of a copy)": cell(shares[0]),
      "Plain array": cell(shares[1]),
    });
  }
  return rows;
}

async function rearrangements(home) {
  const rows = [];
  for (const [device, methods] of Object.entries({ c: ["swaps", "shifts", "cycles"], opencl: ["swaps", "shifts"] })) {
    for (const REARRANGE of methods) {
      const plan = await checkedPlan({ ...IMAGE, home, device, configuration: { REARRANGE } });
      const times = [];
      for (const _ of [0, 1, 2]) times.push((await plan.run(arrays[0])) ?? plan.lastMs);
      rows.push({
        Device: device === "c" ? device : "opencl (PoCL on a CPU)",
        REARRANGE,
        ms: median(times).toFixed(1),
      });
    }
  }
  return rows;
}

await inEmptyFolder(async (home) => {
  for (const part of [besidePyWavelets, rearrangements]) printTable(await part(home));
});
