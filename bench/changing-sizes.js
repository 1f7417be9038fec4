// Batched products of small matrices whose sizes keep changing, tuned in 20 steps while they run, as a share of the
// best known configuration's throughput. After Petrovič et al., section 5.2.
// Usage: node bench/changing-sizes.js [sizes] [megabytes] [c|opencl]
import { createJiti } from "jiti";
import { openTuner, random, seededRandom, tune } from "../dist/index.js";
import { inEmptyFolder, inProject, mean, median, printTable } from "./harness.js";

const [sizes = 3, megabytes = 32] = process.argv.slice(2, 4).map(Number);
const SECONDS = 30;
const { batchedInC, batchedInOpenCL } = await createJiti(import.meta.url).import(
  inProject("examples/batched/batched.ts"),
);

function shapeOf(draw) {
  const [height, width, depth] = [0, 0, 0].map(() => 2 + draw.below(31));
  return {
    height,
    width,
    depth,
    count: Math.round((megabytes * 1e6) / 4 / (height * depth + depth * width + height * width)),
  };
}

/** The best few of an exhaustive search, with its own store so that the run under test learns nothing from it. */
function bestKnown(problem) {
  return inEmptyFolder(async (home) => {
    const { results } = await tune(problem, { strategy: "exhaustive", home });
    const working = results.filter(({ timeMs }) => timeMs !== null).sort((a, b) => a.timeMs - b.timeMs);
    return working.slice(0, 4).map(({ configuration }) => configuration);
  });
}

/** The median time of each function's calls, taken in turns. */
async function inTurns(calls) {
  const times = calls.map(() => []);
  for (const ends = performance.now() + 5000; performance.now() < ends; ) {
    for (const [index, call] of calls.entries()) {
      const started = performance.now();
      await call();
      times[index].push(performance.now() - started);
    }
  }
  return times.map(median);
}

async function measure(tuner, multiply, problemAt, shape) {
  const { c, a, b } = problemAt(shape).args;
  const filled = ({ data }, seed) => tuner.buffer(random(Float32Array, data.length, { seed }));
  const values = { c: tuner.buffer(c.data), a: filled(a, 1), b: filled(b, 2) };
  let calls = 0;
  const started = performance.now();
  for (; performance.now() - started < 1000 * SECONDS; calls++) await multiply(values, shape);
  const meanMs = (performance.now() - started) / calls;
  await multiply.tune(values, shape);
  const rivals = (await bestKnown(problemAt(shape))).map((defaults) =>
    tuner.kernel({ ...problemAt(shape), defaults }, { frozen: true, name: "rival" }),
  );
  const times = await inTurns([() => multiply(values, shape), ...rivals.map((rival) => () => rival(values))]);
  for (const each of [...rivals, ...Object.values(values)]) await each.release();
  const bestMs = Math.min(...times);
  return { bestMs, tuned: bestMs / times[0], withCost: bestMs / meanMs };
}

const rows = [];
for (const [device, problemAt] of Object.entries({ c: batchedInC, opencl: batchedInOpenCL })) {
  if ((process.argv[4] ?? device) !== device) continue;
  await inEmptyFolder(async (home) => {
    process.env.POCL_KERNEL_CACHE = "0";
    const tuner = await openTuner(device, { home });
    const multiply = tuner.kernel(problemAt, { budget: 20, similar: 1, retune: false });
    const draw = seededRandom(0);
    const shares = [];
    for (let index = 0; index < sizes; index++) {
      const shape = shapeOf(draw);
      shares.push(await measure(tuner, multiply, problemAt, shape));
      console.error(device, JSON.stringify(shape), JSON.stringify(shares.at(-1)));
    }
    await tuner.close();
    const cell = (key) =>
      `${mean(shares.map((each) => each[key])).toFixed(2)} (${shares.map((each) => each[key].toFixed(2)).join(", ")})`;
    rows.push({
      Device: device,
      Data: `${megabytes} MB`,
      "After 20 steps": cell("tuned"),
      "With tuning's cost": cell("withCost"),
    });
  });
}
printTable(rows);
