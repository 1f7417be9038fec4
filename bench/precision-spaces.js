// What the benchmarks of mixed precision share: parts of a space, and spaces measured in full.
import { existsSync, mkdirSync } from "node:fs";
import { MATHS_POLICIES, PRECISIONS, readResults, suiteProblem, tune, writeResults } from "../dist/index.js";
import { inEmptyFolder, inProject, median } from "./harness.js";

/** The kernels whose spaces are measured in full, at sizes that let that end within the hour. */
export const EXHAUSTED = {
  kmeans: { n: 2 ** 15 },
  "inverse-kinematics": { n: 2 ** 17 },
  "black-scholes": { n: 2 ** 18 },
};
const CONTENDERS = 18;
const PASSES = 5;

export const changesAccuracy = ({ name, values }) =>
  name === "TERMS" || [PRECISIONS, MATHS_POLICIES].some((list) => list.includes(values[0]));
export const keyOf = (configuration) => JSON.stringify(configuration);
export const fastestWithin = (results, limit) =>
  results
    .filter(({ timeMs, metrics }) => timeMs !== null && metrics.error <= limit)
    .sort((a, b) => a.timeMs - b.timeMs);

/** Each configuration's median over several passes, so that none is judged by one minute of a shared machine. */
export async function measuredAgain(problem, configurations) {
  const names = problem.parameters.map(({ name }) => name);
  const wanted = new Set(configurations.map((each) => String(names.map((name) => each[name]))));
  const only = {
    label: "listed",
    reads: Uint8Array.from(names, () => 1),
    holds: (values) => wanted.has(String(values)),
  };
  const times = new Map();
  for (let seed = 0; seed < PASSES; seed++) {
    // Under two objectives, no candidate is dismissed after a single launch.
    const options = {
      strategy: "random",
      seed,
      budget: wanted.size,
      objectives: ["error", "time"],
      maxError: Infinity,
    };
    const part = { ...problem, defaults: undefined, constraints: [only] };
    const { results } = await inEmptyFolder((home) => tune(part, { ...options, home }));
    for (const { configuration, timeMs } of results)
      times.set(keyOf(configuration), [...(times.get(keyOf(configuration)) ?? []), timeMs]);
  }
  return new Map([...times].map(([key, each]) => [key, median(each)]));
}

/** The whole space on the OpenCL device. It is kept in bench/recordings, so remove that to measure again. */
export async function wholeSpace(name, limits) {
  const file = inProject(`bench/recordings/${name}.t4.json`);
  if (existsSync(file)) return readResults(file);
  const whole = await suiteProblem(name, { size: EXHAUSTED[name] });
  // On a CPU the size of a group makes next to no difference here, and would double the wait.
  const parameters = whole.parameters.map((each) => (each.name === "block_size_x" ? { ...each, values: [64] } : each));
  const problem = { ...whole, parameters };
  const tuning = await tune(problem, { strategy: "random", budget: "100%", maxError: limits[0] });
  let results = tuning.results.map((result) => ({ ...result, finalist: false }));

  // The least of so many noisy times is a lucky one, so the leaders are measured again until all of them have been.
  const settled = new Set();
  const leaders = (count) =>
    limits
      .flatMap((limit) => fastestWithin(results, limit).slice(0, count))
      .map(({ configuration }) => configuration)
      .filter((configuration) => !settled.has(keyOf(configuration)));
  while (leaders(CONTENDERS / 3).length > 0) {
    const times = await measuredAgain(problem, leaders(CONTENDERS));
    for (const key of times.keys()) settled.add(key);
    results = results.map((result) => {
      const timeMs = times.get(keyOf(result.configuration));
      return timeMs === undefined ? result : { ...result, timeMs, samplesMs: [timeMs] };
    });
  }
  mkdirSync(inProject("bench/recordings"), { recursive: true });
  writeResults(file, { ...tuning, results }, "t4");
  return readResults(file);
}
