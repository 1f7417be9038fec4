// Transposition of float32 rectangles in place, as shares of a threaded copy, beside other libraries.

import { allocate, planTransposeInPlace } from "../dist/ops.js";
import { seededRandom } from "../dist/space/random.js";
import { sharesOfCopy } from "./copy-limit.js";
import { median, peer, printTable } from "./harness.js";

const random = seededRandom(1);
const side = () => 1000 + random.below(19_001);
const areaOf = ([rows, columns]) => rows * columns;
const RANDOM = Array.from({ length: 7 }, () => [side(), side()]).sort((a, b) => areaOf(a) - areaOf(b));
const PRIME = [6203, 6607];
const SKINNY = [3, 10_000_019];
const ON_OPENCL = [1511, 2003];
/** The peers take seconds for each, so they get only these. */
const WITH_PEERS = [PRIME, RANDOM[0]];

const longest = Math.max(...[...RANDOM, SKINNY].map(areaOf));
const arrays = [allocate(Uint32Array, longest), new Uint32Array(longest).fill(1)];

function number(array, count) {
  for (let index = 0; index < count; index++) array[index] = index;
}

/** Looks at every fifth row of the result. */
function isTransposed(array, rows, columns) {
  for (let column = columns - 1; column >= 0; column -= 5) {
    for (let row = 0; row < rows; row++) if (array[column * rows + row] !== row * columns + column) return false;
  }
  return true;
}

async function checkedPlan([rows, columns], device) {
  const plan = await planTransposeInPlace({ rows, columns, dtype: "float32", device });
  if (!plan.device.startsWith(device)) throw new Error(`${device} is missing.`);
  const [array] = arrays;
  number(array, rows * columns);
  await plan.run(array);
  if (!isTransposed(array, rows, columns)) throw new Error(`${rows} x ${columns} is wrong on ${device}.`);
  return plan;
}

// The largest goes first, so that the copy's arrays are made once.
const results = new Map();
for (const shape of [...RANDOM, PRIME, SKINNY].sort((a, b) => areaOf(b) - areaOf(a))) {
  const plan = await checkedPlan(shape, "c");
  const runs = arrays.map((array) => () => plan.run(array));
  results.set(shape, await sharesOfCopy(4 * areaOf(shape), runs, 3));
}

const { output: peerTimes } = await peer("in_place.py", "cpu", ...WITH_PEERS.map((shape) => shape.join("x")));
const rowOf = (name, shares, peerShare = () => "") => ({
  Matrix: name,
  "`allocate`": shares[0].toFixed(2),
  Plain: shares[1].toFixed(2),
  ...Object.fromEntries(Object.keys(peerTimes[0]).map((library) => [library, peerShare(library)])),
});
const rowFor = (shape) => {
  const { shares, copyMs } = results.get(shape);
  const times = peerTimes[WITH_PEERS.indexOf(shape)];
  return rowOf(shape.join(" x "), shares, times && ((library) => (copyMs / times[library]).toFixed(3)));
};
const medians = [0, 1].map((kind) => median(RANDOM.map((shape) => results.get(shape).shares[kind])));
printTable([rowOf(`Median of ${RANDOM.length} random`, medians), ...[PRIME, SKINNY, ...RANDOM].map(rowFor)]);

const plan = await checkedPlan(ON_OPENCL, "opencl");
const deviceTimes = [];
const runOnDevice = () => plan.run(arrays[0]).then(() => deviceTimes.push(plan.lastMs));
const { copyMs } = await sharesOfCopy(4 * areaOf(ON_OPENCL), [runOnDevice], 3);
const [{ naive, CLBlast }] = (await peer("in_place.py", "opencl", ON_OPENCL.join("x"))).output;
printTable(
  Object.entries({
    kernelsmith: median(deviceTimes),
    "A thread for each cycle": naive,
    "CLBlast, out of place": CLBlast,
  }).map(([name, ms]) => ({
    [`opencl (PoCL on a CPU), ${ON_OPENCL.join(" x ")}`]: name,
    ms: ms.toFixed(1),
    "Share of a copy": (copyMs / ms).toFixed(3),
    "Gain over naive": (naive / ms).toFixed(1),
  })),
);
