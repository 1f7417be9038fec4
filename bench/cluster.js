// The throughput of 1 and 8 workers on a real Redis, and what a job costs its coordinator.
// Each candidate is a real C kernel that sleeps as long as a recorded evaluation took, and then reports the recorded time.
// Usage: node bench/cluster.js [evaluations] [recording in the public data]
import { defineProblem, f32, i32, readResults, tune } from "../dist/index.js";
import { runningMs } from "../dist/problem/result.js";
import { Cluster } from "../test/support/cluster.js";
import { inEmptyFolder, mean, printTable, publicData } from "./harness.js";

const budget = Number(process.argv[2] ?? 200);
const { parameters, results } = readResults(publicData(process.argv[3] ?? "spaces/gemm-RTX_Titan.json.gz"));
const nameOf = (configuration) => parameters.map(({ name }) => configuration[name]).join();
const recorded = new Map(results.map((result, index) => [nameOf(result.configuration), { ...result, index }]));
const durationOf = (result) => (result.compileMs ?? 0) + runningMs(result);

const source = `#include <unistd.h>
float evaluate(int candidate, int microseconds, float ms) {
  static int last = -1;
  if (candidate != last) usleep(microseconds);
  last = candidate;
  return ms;
}`;

/** `pace` multiplies the durations. */
const problemAt = (pace) =>
  defineProblem({
    kernel: { source, language: "c", entry: "evaluate" },
    parameters: Object.fromEntries(parameters.map(({ name, values }) => [name, values])),
    // The recorded duration has the compiling in it.
    hostOnly: parameters.map(({ name }) => name),
    constraints: [(p) => recorded.has(nameOf(p))],
    args: {
      candidate: (p) => i32(recorded.get(nameOf(p)).index),
      microseconds: (p) => i32(Math.round(1000 * pace * durationOf(recorded.get(nameOf(p))))),
      ms: (p) => f32(recorded.get(nameOf(p)).timeMs ?? 1000),
    },
  });

/** From the start of the search to its last result, with all stores empty. */
async function measure(workers, strategy, pace, count = budget) {
  const cluster = await Cluster.open();
  const redisMs = async () => {
    const info = await cluster.ask((client) => client.info("cpu"));
    return (
      1000 *
      [...info.matchAll(/used_cpu_(?:sys|user):([\d.]+)/g)].reduce((sum, [, seconds]) => sum + Number(seconds), 0)
    );
  };
  const now = () => ({ wallMs: performance.now(), cpu: process.cpuUsage(), redisMs: redisMs() });
  try {
    await Promise.all(Array.from({ length: workers }, () => cluster.addWorker(["--device", "c", "--lanes", "1"])));
    let [first, last] = [];
    const onStart = () => {
      first = now();
    };
    const ends = [];
    const onProgress = ({ done, latest }) => {
      ends.push({ atMs: performance.now(), ms: durationOf(recorded.get(nameOf(latest.configuration))) });
      if (done === count) last = now();
    };
    const options = { strategy, budget: count, redis: cluster.url, timeout: "10min", onStart, onProgress };
    const tuning = await inEmptyFolder((home) => tune(problemAt(pace), { ...options, home }));
    if (!tuning.results.every(({ status }) => status === "ok")) throw new Error("an evaluation failed");
    console.error(`${workers} workers, ${strategy}: done`);
    const totalMs = count * mean(ends.map(({ ms }) => ms));
    if (pace * totalMs > workers * (last.wallMs - first.wallMs)) throw new Error("the kernels did not sleep");
    // Once the last candidate has been given out, workers run out of work one by one.
    const tailFromMs = ends.at(-workers - 1).atMs;
    const tailMs = ends.reduce((sum, { atMs, ms }) => sum + Math.max(0, Math.min(ms, atMs - tailFromMs)), 0);
    return {
      recordedSeconds: totalMs / 1000,
      longestSeconds: Math.max(...ends.map(({ ms }) => ms)) / 1000,
      rate: totalMs / (last.wallMs - first.wallMs),
      rateBeforeTail: (totalMs - tailMs) / (tailFromMs - first.wallMs),
      ownMs: (last.cpu.user + last.cpu.system - first.cpu.user - first.cpu.system) / 1000 / count,
      redisMs: ((await last.redisMs) - (await first.redisMs)) / count,
    };
  } finally {
    await cluster.close();
  }
}

// `random` gives one worker and eight the same configurations. `auto` chooses others, so its recorded seconds are compared.
const runs = [
  ["1, `random`", await measure(1, "random", 1)],
  ["8, `random`", await measure(8, "random", 1)],
  ["8, `auto`", await measure(8, "auto", 1)],
];
const [[, one]] = runs;
printTable(
  runs.map(([label, run]) => ({
    "Workers, strategy": label,
    "Recorded seconds": run.recordedSeconds.toFixed(0),
    Longest: run.longestSeconds.toFixed(1),
    "Workers' worth": run.rate.toFixed(2),
    "Times one worker": (run.rate / one.rate).toFixed(2),
    "The same, until the last is given out": (run.rateBeforeTail / one.rateBeforeTail).toFixed(2),
  })),
);

const meanMs = mean(results.map(durationOf));
const costs = [...runs.slice(1), ["8, `random`, no sleep", await measure(8, "random", 0, 5 * budget)]];
printTable(
  costs.map(([label, { ownMs, redisMs }]) => ({
    Run: label,
    "Coordinator, ms a job": ownMs.toFixed(1),
    "Redis, ms a job": redisMs.toFixed(1),
    [`Workers that it could feed, at ${(meanMs / 1000).toFixed(1)} s a job`]: Math.floor(
      meanMs / Math.max(ownMs, redisMs),
    ),
  })),
);
