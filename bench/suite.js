// Each kernel of the suite on the OpenCL device: its best configuration beside a typical one, and beside the device's peaks.
// Of those with tuned precisions, also the gain over float64 at three limits of error. Names as arguments choose kernels.
import { efficiencyOf, measurePeaks, suiteKernels, suiteProblem, tune } from "../dist/index.js";
import { median, printTable } from "./harness.js";
import { changesAccuracy, fastestWithin, keyOf, measuredAgain } from "./precision-spaces.js";

const SAMPLE = 21;
const BUDGETS = { plain: 60, exact: 20, eachLimit: 25 };

/** The median time of a random sample. The defaults, which a run tries first, are no part of it. */
async function typicalOf(problem) {
  const { results } = await tune({ ...problem, defaults: undefined }, { strategy: "random", budget: SAMPLE });
  return median(results.flatMap(({ timeMs }) => timeMs ?? []));
}

/** All that searches of a space with tuned precisions found: in float64 first, and then for each limit in turn. */
async function searched(problem, errorLimits) {
  const parameters = problem.parameters.map((each) =>
    changesAccuracy(each) ? { ...each, values: [each.values[0]] } : each,
  );
  const runs = [await tune({ ...problem, parameters }, { budget: BUDGETS.exact })];
  // Half of each budget goes to the best of what is stored.
  for (const maxError of errorLimits) runs.push(await tune(problem, { maxError, budget: 2 * BUDGETS.eachLimit }));
  return [...new Map(runs.flatMap(({ results }) => results).map((each) => [keyOf(each.configuration), each])).values()];
}

async function mixedRow({ name, errorLimits }) {
  const problem = await suiteProblem(name);
  const typicalMs = await typicalOf(problem);
  const results = await searched(problem, errorLimits);
  const isExact = ({ configuration }) =>
    problem.parameters.filter(changesAccuracy).every(({ name, values }) => configuration[name] === values[0]);
  // Each winner is the least of many noisy times, so they meet again.
  const winners = [
    fastestWithin(results.filter(isExact), Infinity),
    ...errorLimits.map((limit) => fastestWithin(results, limit)),
  ].map(([first]) => first);
  const times = await measuredAgain(
    problem,
    winners.map(({ configuration }) => configuration),
  );
  const [exact, ...within] = winners.map((each) => ({ ...each, timeMs: times.get(keyOf(each.configuration)) }));
  const gains = within.map(
    ({ timeMs }, at) => `${(exact.timeMs / timeMs).toFixed(2)} (${errorLimits[at].toExponential(0)})`,
  );
  return { ...rowOf(name, problem, within[1], typicalMs), Tight: gains[0], Middling: gains[1], Loose: gains[2] };
}

async function plainRow({ name }) {
  const problem = await suiteProblem(name);
  const typicalMs = await typicalOf(problem);
  return rowOf(name, problem, (await tune(problem, { budget: BUDGETS.plain })).best, typicalMs);
}

function rowOf(name, problem, best, typicalMs) {
  const { share, of } = efficiencyOf(problem, best, peaks);
  console.error(name, keyOf(best.configuration), best.timeMs);
  return {
    Kernel: name,
    "Best over median": (typicalMs / best.timeMs).toFixed(1),
    Efficiency: `${Math.round(100 * share)}% of ${of}`,
  };
}

const peaks = await measurePeaks("opencl");
console.log(
  `Peaks: ${(peaks.bytesPerSecond / 1e9).toFixed(1)} GB/s, ${(peaks.flopsPerSecond / 1e9).toFixed(0)} GFLOP/s\n`,
);
const names = process.argv.slice(2);
const kernels = (await suiteKernels()).filter(({ name }) => names.length === 0 || names.includes(name));
for (const [isMixed, rowFor] of [
  [false, plainRow],
  [true, mixedRow],
]) {
  const rows = [];
  for (const kernel of kernels.filter(({ errorLimits }) => Boolean(errorLimits) === isMixed))
    rows.push(await rowFor(kernel));
  if (rows.length > 0) printTable(rows);
}
