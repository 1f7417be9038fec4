import { readFileSync } from "node:fs";
import { type Recording, readResults, resultFormats } from "kernelsmith";
import { expect, test } from "vitest";
import { needsPublicData, publicData } from "../support/needs.js";
import { readContent, written } from "../support/results.js";

needsPublicData();

function workingTimes({ results }: Recording): number[] {
  return results.flatMap(({ timeMs }) => timeMs ?? []).sort((a, b) => a - b);
}

/** Working configurations with no faster one a single place away in one parameter's list. */
function adjacentMinima({ parameters, results }: Recording): number {
  const points = results.map(({ configuration }) =>
    parameters.map(({ name, values }) => values.indexOf(configuration[name]!)),
  );
  const times = new Map(points.map((point, index) => [point.join(), results[index]!.timeMs ?? Infinity]));
  const timeAt = (point: number[]): number => times.get(point.join()) ?? Infinity;
  const isMinimum = (point: number[]): boolean =>
    point.every((place, axis) => [-1, 1].every((step) => timeAt(point.with(axis, place + step)) >= timeAt(point)));
  return points.filter((point) => timeAt(point) < Infinity && isMinimum(point)).length;
}

test.for([
  ["convolution-RTX_2080_Ti", 5256, 0.90026, 3.062, 37],
  ["convolution-RTX_3090", 5220, 0.52295, 2.635, 51],
  ["gemm-RTX_2080_Ti", 17956, 11.48278, 2.491, 42],
  ["pnpoly-RTX_3090", 3774, 8.71424, 1.553, 80],
] as const)("%s has its published figures", ([name, working, best, medianOverBest, minima]) => {
  const recording = readResults(publicData(`spaces/${name}.json.gz`));
  const times = workingTimes(recording);
  expect(times).toHaveLength(working);
  expect(times[0]).toBeCloseTo(best, 5);
  expect(times[working >> 1]! / times[0]!).toBeCloseTo(medianOverBest, 2);
  expect(adjacentMinima(recording)).toBe(minima);
});

test.for([
  ["results/kernel-tuner-energy.json", "kernel-tuner", 15, 0, 0],
  ["results/kernel-tuner-unclosed-gemm-energy.json.gz", "kernel-tuner", 898, 0, 1],
  ["results/kernel-tuner-vector-add.json", "kernel-tuner", 15, 0, 0],
  ["results/ktt-vector-add.csv", "ktt-csv", 4, 4, 0],
  ["counters/coulomb_1070.json.gz", "ktt-json", 210, 67, 0],
  ["counters/coulomb_2080Ti.json.gz", "ktt-json", 210, 210, 0],
] as const)("%s reads, and converts to every format", ([name, format, configurations, profiled, warnings]) => {
  const recording = readResults(publicData(name));
  const counted = recording.results.filter(({ counters }) => counters).length;
  expect([recording.format, recording.results.length, counted]).toEqual([format, configurations, profiled]);
  expect(recording.warnings).toHaveLength(warnings);
  const core = ({ results }: Recording): object[] =>
    results.map(({ configuration, timeMs, counters, metrics }) => ({ configuration, timeMs, counters, metrics }));
  for (const target of resultFormats) expect(core(readContent(written(recording, target)))).toEqual(core(recording));
});

test("a cache and its T4 agree", () => {
  const [cache, t4] = ["spaces/convolution_milo-A100.json.gz", "results/t4-convolution_milo-A100.json.gz"].map((name) =>
    readResults(publicData(name)).results.map((result) =>
      JSON.stringify([result.configuration, result.status, result.timeMs, result.compileMs]),
    ),
  );
  expect(cache).toHaveLength(4362);
  expect(t4).toEqual(cache);
});

test("KTT's JSON and its own T4 agree", () => {
  const { results } = readResults(publicData("results/ktt-vector-add.json"));
  const t4 = readResults(publicData("results/t4-vector-add.json"));
  expect(results[0]).toMatchObject({ timeMs: 0.096256, grid: { threads: [1048576, 1, 1], group: [32, 1, 1] } });
  expect(t4.results).toHaveLength(4);
  t4.results.forEach(({ configuration, timeMs, compileMs, overheadsMs, counters }, index) => {
    expect(results[index]).toMatchObject({
      configuration,
      timeMs,
      overheadsMs,
      compileMs: expect.closeTo(compileMs!, 5),
    });
    expect(counters).toEqual(results[index]!.counters);
  });
});

test("our CSV has KTT's own header", () => {
  const ours = written(readResults(publicData("results/ktt-vector-add.json")), "ktt-csv");
  expect(ours.split("\n")[0]).toBe(readFileSync(publicData("results/ktt-vector-add.csv"), "utf8").split("\n")[0]);
});

test("counters from before Volta are told from parameters by name alone", () => {
  const recording = readResults(publicData("counters/coulomb_1070.json.gz"));
  expect(written(recording, "ktt-csv")).not.toContain("Counter: ");
});
