// Tuning precision and the other parameters together, beside tuning one kind and then the other. An argument
// changes the number of evaluations.
import { replay, suiteKernels } from "../dist/index.js";
import { mean, printTable } from "./harness.js";
import { changesAccuracy, EXHAUSTED, fastestWithin, wholeSpace } from "./precision-spaces.js";

const BUDGET = Number(process.argv[2] ?? 250);
const RUNS = 20;

/** The winner of a search that changes only `free`, and leaves the rest as in `start`. */
function searched(recording, free, start, options) {
  const fixed = recording.parameters.filter((each) => !free.includes(each));
  const results = recording.results.filter(({ configuration }) =>
    fixed.every(({ name }) => configuration[name] === start[name]),
  );
  const parameters = recording.parameters.map((each) =>
    free.includes(each) ? each : { ...each, values: [start[each.name]] },
  );
  const budget = Math.round((BUDGET * free.length) / parameters.length);
  const [times] = replay({ parameters, results }, { ...options, budget, runs: 1 }).runs;
  const timeMs = Math.min(...times.filter((time) => time !== null));
  return fastestWithin(results, options.maxError).find((result) => result.timeMs === timeMs);
}

const rows = [];
for (const { name, errorLimits } of (await suiteKernels()).filter((each) => each.name in EXHAUSTED)) {
  const recording = await wholeSpace(name, errorLimits);
  const { parameters, results } = recording;
  const [precision, speed] = [parameters.filter(changesAccuracy), parameters.filter((each) => !changesAccuracy(each))];
  const plain = Object.fromEntries(parameters.map(({ name, values }) => [name, values[0]]));
  const orders = {
    Joint: [parameters],
    "Speed, then precision": [speed, precision],
    "Precision, then speed": [precision, speed],
  };
  for (const maxError of errorLimits) {
    const [optimum] = fastestWithin(results, maxError);
    const share = (stages, strategy) => (_, seed) => {
      let best = { configuration: plain, timeMs: Infinity };
      for (const free of stages) {
        const found = searched(recording, free, best.configuration, { maxError, seed, strategy });
        if (found?.timeMs < best.timeMs) best = found;
      }
      return optimum.timeMs / best.timeMs;
    };
    const meanOf = (stages, strategy) => mean(Array.from({ length: RUNS }, share(stages, strategy)));
    const shares = Object.entries(orders).map(([order, stages]) => [order, meanOf(stages, "auto")]);
    rows.push({
      ...{ Kernel: name, Configurations: results.length, Limit: maxError.toExponential(0) },
      ...{ ...Object.fromEntries(shares), "Joint, at random": meanOf(orders.Joint, "random") },
    });
  }
}
const scores = Object.keys(rows[0]).slice(3);
const overall = Object.fromEntries(scores.map((key) => [key, mean(rows.map((row) => row[key]))]));
rows.push({ Kernel: "mean", Configurations: "", Limit: "", ...overall });
printTable(rows.map((row) => ({ ...row, ...Object.fromEntries(scores.map((key) => [key, row[key].toFixed(3)])) })));
