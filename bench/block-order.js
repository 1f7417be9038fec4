// Square transposition and the 3-D involutions in place, as shares of a threaded copy, and what the block order does.
import assert from "node:assert/strict";
import { allocate, planSwapAxesInPlace } from "../dist/ops.js";
import { sharesOfCopy } from "./copy-limit.js";
import { inEmptyFolder, peer, printTable } from "./harness.js";

const TARGET = 0.6;
const SIDES = [2000, 4096, 4097, 6203, 8192, 11_111];
const OTHERS = [
  ["uint8", [8192, 8192], [1, 0]],
  ["uint16", [7001, 7001], [1, 0]],
  ["float64", [4096, 4096], [1, 0]],
  ["complex128", [3001, 3001], [1, 0]],
  ["float32", [320, 320, 320], [1, 0, 2]],
  ["float32", [320, 320, 320], [0, 2, 1]],
  ["float32", [320, 320, 320], [2, 1, 0]],
  ["uint8", [6000, 6000, 3], [1, 0, 2]],
  ["float32", [2_000_000, 4, 4], [0, 2, 1]],
];
const ORDERS = ["row", "diagonal", "banded", "triangular", "triangular-reversed", "triangular-banded"];
const BYTES = { uint8: 1, uint16: 2, float32: 4, float64: 8, complex128: 16 };
const OPENCL_SIDE = 4096;

const most = 4 * Math.max(...SIDES) ** 2;
const arrays = [allocate(Uint8Array, most), new Uint8Array(most)];
for (const array of arrays) {
  const period = 1_000_003;
  for (let index = 0; index < period; index++) array[index] = Math.imul(index, index + 0x9e3779b1) >>> 13;
  for (let filled = period; filled < most; filled *= 2) array.copyWithin(filled, 0, filled);
}

const fixed = (share) => share.toFixed(2);
const square = (side) => ({ shape: [side, side], axes: [1, 0], dtype: "float32" });
const countOf = (shape) => shape.reduce((product, extent) => product * extent, 1);

/** A plan that has been seen to move a sample of the elements to the right places. */
async function checkedPlan(options) {
  const { shape, axes, dtype, device = "c" } = options;
  const plan = await planSwapAxesInPlace({ ...options, device });
  assert.equal(plan.device.split(":")[0], device);
  const strides = shape.map((_, axis) => countOf(shape.slice(axis + 1)));
  const sourceOf = (index) =>
    axes.reduce((sum, axis, place) => sum + (Math.floor(index / strides[place]) % shape[place]) * strides[axis], 0);
  const places = Array.from({ length: 5000 }, (_, sample) => ((sample + 1) * 2_654_435_761) % countOf(shape));
  for (const array of arrays) {
    const elementAt = (index) => array.subarray(index * BYTES[dtype], (index + 1) * BYTES[dtype]).join();
    const expected = places.map(sourceOf).map(elementAt);
    await plan.run(array);
    assert.deepEqual(places.map(elementAt), expected);
  }
  return plan;
}

/** For each plan, its share on the array from `allocate` and then on the plain one. */
function sharesOf({ shape, dtype }, plans, rounds = 7) {
  const actions = plans.flatMap((plan) => arrays.map((array) => () => plan.run(array)));
  return sharesOfCopy(countOf(shape) * BYTES[dtype], actions, rounds);
}

async function timeSquares(home) {
  const peers = (await peer("square.py", "host", ...SIDES.map(String))).output;
  const rows = [];
  for (const side of SIDES) {
    const { copyMs, shares } = await sharesOf(square(side), [await checkedPlan({ ...square(side), home })], 11);
    rows.push({
      "float32, side": side,
      "Copy, ms": copyMs.toFixed(1),
      allocate: fixed(shares[0]),
      "Plain array": fixed(shares[1]),
      ...Object.fromEntries(Object.entries(peers[side]).map(([name, ms]) => [name, fixed(copyMs / ms)])),
      [`At least ${TARGET}`]: shares[0] < TARGET ? "no" : shares[1] < TARGET ? "only with allocate" : "yes",
    });
  }
  return rows;
}

async function timeOthers(home) {
  const rows = [];
  for (const [dtype, shape, axes] of OTHERS) {
    const options = { dtype, shape, axes, home };
    const [allocated, plain] = (await sharesOf(options, [await checkedPlan(options)])).shares.map(fixed);
    rows.push({ dtype, Shape: shape.join(" x "), Axes: axes.join(", "), allocate: allocated, "Plain array": plain });
  }
  return rows;
}

async function timeOrders(home) {
  const rows = ORDERS.map((ORDER) => ({ ORDER }));
  for (const side of [6203, 8192]) {
    const plans = [];
    for (const ORDER of ORDERS) plans.push(await checkedPlan({ ...square(side), home, configuration: { ORDER } }));
    const { shares } = await sharesOf(square(side), plans, 3);
    for (const [index, row] of rows.entries()) {
      row[`${side}, allocate`] = fixed(shares[2 * index]);
      row[`${side}, plain`] = fixed(shares[2 * index + 1]);
    }
  }
  return rows;
}

async function timeOpencl(home) {
  const plan = await checkedPlan({ ...square(OPENCL_SIDE), home, device: "opencl" });
  let ours = Infinity;
  for (let round = 0; round < 3; round++) {
    await plan.run(arrays[0]);
    ours = Math.min(ours, plan.lastMs);
  }
  const { naive, CLBlast } = (await peer("square.py", "opencl", String(OPENCL_SIDE))).output[OPENCL_SIDE];
  return Object.entries({ kernelsmith: ours, "Naive kernel": naive, "CLBlast, out of place": CLBlast }).map(
    ([name, ms]) => ({
      [`opencl (PoCL on a CPU), side ${OPENCL_SIDE}`]: name,
      "Kernel, ms": ms.toFixed(1),
      "Gain over naive": fixed(naive / ms),
    }),
  );
}

await inEmptyFolder(async (home) => {
  for (const time of [timeSquares, timeOthers, timeOrders, timeOpencl]) printTable(await time(home));
});
