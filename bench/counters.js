// Evaluations until counter-guided search is within 10% of the optimum, as a share of what random search needs.
// Every evaluation counts, whether it was profiled, failed or neither, and every search runs until it gets there.
import { counterGuided, readResults, replay, seededRandom } from "../dist/index.js";
import { mean, printTable, publicData } from "./harness.js";
import { thinkingInVastSpace } from "./vast-space.js";

const RUNS = 300;
const STRATEGIES = {
  Tree: "counter-guided",
  "Least squares": "counter-guided:model=least-squares",
  "Tree, the paper's constants": "counter-guided:reaction=0.7,sharpness=8,correct=false",
};

const [convolution, coulomb, coulomb1070] = ["KTConvolutionOutput_2080Ti", "coulomb_2080Ti", "coulomb_1070"].map(
  (name) => readResults(publicData(`counters/${name}.json.gz`)),
);
const edited = (recording, change) => ({
  ...recording,
  results: recording.results.map((result) => ({ ...result, ...change })),
});
const withoutCounters = (recording) => edited(recording, { counters: undefined });
const withoutTimes = (recording) => edited(recording, { timeMs: 1, samplesMs: [], overheadsMs: undefined });
const shuffled = seededRandom(0).shuffle(convolution.results);
const tenth = { ...convolution, results: shuffled.slice(0, Math.round(shuffled.length / 10)) };
const CASES = [
  ["Convolution, 2080 Ti", "its own counters", convolution, [convolution]],
  ["Convolution, 2080 Ti", "a tenth of its own", convolution, [tenth]],
  ["Coulomb sum, 2080 Ti", "its own counters", coulomb, [coulomb]],
  ["Coulomb sum, 2080 Ti", "the 1070's counters", coulomb, [coulomb1070]],
  ["Coulomb sum, 1070", "the 2080 Ti's counters", coulomb1070, [coulomb]],
  ["Convolution, 2080 Ti", "no prior", convolution, []],
  ["Coulomb sum, 2080 Ti", "no prior", coulomb, []],
  ["Convolution, 2080 Ti", "no counters at all", withoutCounters(convolution), []],
  ["Coulomb sum, 2080 Ti", "no counters at all", withoutCounters(coulomb), []],
];

const rows = CASES.map(([space, model, recording, sources]) => {
  const times = recording.results.map(({ timeMs }) => timeMs ?? Infinity);
  const targetMs = 1.1 * Math.min(...times);
  // The exact mean for drawing without replacement.
  const random = (times.length + 1) / (times.filter((timeMs) => timeMs <= targetMs).length + 1);
  const priors = sources.map(withoutTimes);
  const row = { Space: space, "Model from": model, "Random, steps": random.toFixed(1) };
  for (const [name, strategy] of Object.entries(STRATEGIES)) {
    const { runs } = replay(recording, { strategy, priors, runs: RUNS, target: `${targetMs}ms` });
    const steps = mean(runs.map(({ length }) => length));
    const error = Math.sqrt(mean(runs.map(({ length }) => (length - steps) ** 2)) / (RUNS - 1));
    row[name] = `${(steps / random).toFixed(3)} (${steps.toFixed(1)} ± ${error.toFixed(1)})`;
  }
  return row;
});
console.log(`Share of random search's steps (mean steps ± standard error), over ${RUNS} seeds.\n`);
printTable(rows);

console.log("Milliseconds of thinking for each of 200 steps.\n");
printTable(
  ["tree", "least-squares"].map((model) => {
    const thinking = (priors) =>
      replay(convolution, { strategy: counterGuided({ model }), priors, budget: 200, runs: 5 }).thinkingMs.toFixed(1);
    return {
      Model: model,
      Convolution: thinking([]),
      "With a prior": thinking([convolution]),
      "Space of 10^11": thinkingInVastSpace(counterGuided({ model }), 200).toFixed(1),
    };
  }),
);
