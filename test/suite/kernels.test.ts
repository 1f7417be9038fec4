// A seeded sample of each space, at sizes that the tiles do not divide, against each kernel's own reference.
import { inspect, PRECISIONS, Space, seededRandom, suiteKernels, suiteProblem, tune } from "kernelsmith";
import { describe, expect, test } from "vitest";
import { buffersAfter } from "../support/gpu.js";
import { needsDevice } from "../support/needs.js";

const kernels = await suiteKernels();
const QUICK = { c: ["gemm", "reduction"] };

/** The problem with some of its lists of values replaced. */
function narrowed(problem, valuesOf) {
  const parameters = problem.parameters.map((each) => ({ ...each, values: valuesOf(each) ?? each.values }));
  return { ...problem, parameters, defaults: undefined };
}

async function sampled(problem, budget) {
  const { results, checked } = await tune(problem, { strategy: "random", seed: 7, budget, keepGoing: true });
  expect(checked).toBe(true);
  expect(results.filter(({ status }) => status !== "ok")).toEqual([]);
  expect(results.length).toBe(budget);
  return results.map(({ metrics }) => metrics.error);
}

describe.each(["opencl", "emulator", "c", "webgpu"])("on %s", (device) => {
  needsDevice(device);

  for (const { name, errorLimits } of kernels.filter(({ devices }) => devices.includes(device))) {
    test(name, { tags: QUICK[device]?.includes(name) ? [] : ["slow"] }, async () => {
      const problem = await suiteProblem(name, { size: "small", device });
      if (!errorLimits) return void (await sampled(problem, 8));
      // An error is measured, not judged, so a fault would pass for rounding. In float64 it cannot.
      const exact = ({ name, values }) => (values[0] === PRECISIONS[0] || name === "TERMS" ? [values[0]] : undefined);
      expect(Math.max(...(await sampled(narrowed(problem, exact), 3)))).toBeLessThan(1e-13);
      const rough = Math.max(...(await sampled(problem, 5)));
      expect(rough).toBeGreaterThan(1e-6);
      expect(rough).toBeLessThan(name === "co-clustering" ? 1 : 0.05);
    });
  }
});

describe("by inspection", { tags: ["slow"] }, () => {
  needsDevice("emulator");

  test.each(kernels)("$name has no race, and stays within its buffers", async ({ name }) => {
    const problem = await suiteProblem(name, { size: "small" });
    const [space, random] = [new Space(problem), seededRandom(3)];
    for (let draw = 0; draw < 2; draw++) {
      const set = space.configuration(space.sample(random));
      const kernel = name === "bicg" ? { kernel: set.FUSED ? "both" : "only_q" } : {};
      const { findings } = await inspect(problem, { set, registers: 32, ...kernel });
      expect(
        findings.filter(({ severity }) => severity === "error"),
        JSON.stringify(set),
      ).toEqual([]);
    }
  });

  test("k-means labels each point with its nearest centre", async () => {
    const [n, clusters, features] = [50, 6, 3];
    const problem = await suiteProblem("kmeans", { size: { n, clusters, features } });
    const args = Object.entries(problem.args).map(([name, { precision: _, ...exact }]) => [name, exact]);
    const plain = { ...problem, args: Object.fromEntries(args), accuracy: undefined, run: {}, reference: undefined };
    const { labels, distances, points, centres } = await buffersAfter(plain);
    const distanceOf = (label, at) =>
      Math.hypot(...[0, 1, 2].map((feature) => points[feature * n + at] - centres[label * features + feature]));
    expect(new Set(labels).size).toBeGreaterThan(3);
    for (const [at, label] of labels.entries()) expect(distanceOf(label, at)).toBeCloseTo(distances[at], 12);
  });
});
