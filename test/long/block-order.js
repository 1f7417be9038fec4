// Swaps axes of arrays of over 2 GiB in place, with each C kernel and in TypeScript. Exits non-zero on a wrong cell.
import assert from "node:assert/strict";
import { allocate, planSwapAxesInPlace } from "../../dist/ops.js";

const CASES = [
  { device: "c", shape: [1, 46_499, 46_499], axes: [0, 2, 1] },
  { device: "c", shape: [1024, 2063, 1024], axes: [2, 1, 0] },
  { device: "c", shape: [1001, 1001, 2161], axes: [1, 0, 2] },
  { device: "js", shape: [1001, 1001, 2160], axes: [1, 0, 2] },
];
const SAMPLES = 200_000;

const array = allocate(Uint8Array, 2 ** 31 + 2 ** 25);
// A prime period, so that no stride of these shapes hides a misplaced cell.
const PERIOD = 1_000_003;
for (let index = 0; index < PERIOD; index++) array[index] = Math.imul(index, index + 0x9e3779b1) >>> 13;
for (let filled = PERIOD; filled < array.length; filled *= 2) array.copyWithin(filled, 0, filled);

for (const { device, shape, axes } of CASES) {
  const bytes = shape[0] * shape[1] * shape[2];
  const strides = [shape[1] * shape[2], shape[2], 1];
  const sourceOf = (index) =>
    axes.reduce((sum, axis, place) => sum + (Math.floor(index / strides[place]) % shape[place]) * strides[axis], 0);
  const places = Array.from({ length: SAMPLES }, (_, sample) => bytes - 1 - sample * Math.floor(bytes / SAMPLES));
  const expected = places.map((index) => array[sourceOf(index)]);
  const beyond = array.slice(bytes, bytes + 4096);
  const plan = await planSwapAxesInPlace({ shape, axes, dtype: "uint8", device });
  assert.equal(plan.device, device);
  plan.run(array);
  const wrong = places.find((index, sample) => array[index] !== expected[sample]);
  assert.equal(wrong, undefined, `${shape.join(" x ")} on ${device} is wrong at byte ${wrong}.`);
  assert.deepEqual(array.slice(bytes, bytes + 4096), beyond);
  console.log(`${shape.join(" x ")} on ${device}: right, in ${plan.lastMs.toFixed(0)} ms`);
}
