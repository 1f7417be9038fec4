import { f16round } from "@petamoriken/float16";
import {
  defineProblem,
  errorOf,
  exportChoices,
  f64,
  i32,
  input,
  output,
  PRECISIONS,
  random,
  readResults,
  tune,
  withPrecision,
  writeResults,
} from "kernelsmith";
import { expect, test } from "vitest";
import { cli, folderWith } from "../support/files.js";
import { doubling, exhaustive, statusesOf } from "../support/problems.js";

/** It copies x to y, and claims to take a millisecond for each byte of an element of each. */
function copying(data, changes = {}) {
  const source = `#include <kernelsmith/precision.h>
float copy(STORED(Y) *y, const STORED(X) *x, int n) {
  for (int i = 0; i < n; i++) STORE(Y, y + i, LOAD(X, x + i));
  return sizeof *x + sizeof *y;
}`;
  return defineProblem({
    kernel: { source, language: "c", entry: "copy" },
    parameters: { X: PRECISIONS, Y: ["float64", "float32"] },
    args: {
      y: withPrecision("Y", output(Float64Array, data.length)),
      x: withPrecision("X", input(data)),
      n: i32(data.length),
    },
    reference: ({ x }) => ({ y: x }),
    ...changes,
  });
}

const data = random(Float64Array, 100, { min: 1, max: 2 });
const named = ({ configuration }) => `${configuration.X} ${configuration.Y}`;

test.each([
  // The gaps are 1, 0, 2 and 1, and the reference's mean size is 2. A reference of 0 counts as that.
  ["max", 2],
  ["rmse", Math.sqrt(1.5)],
  ["nrmse", Math.sqrt(1.5) / 2],
  ["nmae", 0.5],
  ["mre", (1 / 2 + 0 + 2 / 4 + 1 / 2) / 4],
])("%s", (metric, error) => {
  const of = (actual, expected) => errorOf(metric, Float64Array.from(actual), Float64Array.from(expected));
  const [actual, expected] = [
    [3, -2, 2, 1],
    [2, -2, 4, 0],
  ];
  expect(of(actual, expected)).toBeCloseTo(error, 14);
  expect(of([...actual, Number.NaN, Infinity], [...expected, Number.NaN, Infinity])).toBeCloseTo(error, 14);
  for (const scale of [1e-200, 1e200]) {
    const scaled = of(...[actual, expected].map((each) => each.map((value) => value * scale)));
    expect(scaled / (/^(max|rmse)$/.test(metric) ? scale : 1)).toBeCloseTo(error, 14);
  }
  expect([of([0], [0]), of([0.5], [0]), of([Infinity], [1]), of([1], [Number.NaN])]).toEqual([
    0,
    0.5,
    Infinity,
    Infinity,
  ]);
});

test("data is rounded once, straight from float64", async () => {
  // By way of float32, each would become a tie and go down to 1.
  const near = Float64Array.of(1 + 2 ** -11 + 2 ** -40, 1 + 2 ** -8 + 2 ** -40);
  const seen = [];
  const metric = (actual) => seen.push([...actual]) * 0;
  await tune(
    copying(near, { parameters: { X: ["float16", "bfloat16"], Y: ["float64"] }, accuracy: { metric } }),
    exhaustive,
  );
  expect(seen).toContainEqual([1 + 2 ** -10, f16round(near[1])]);
  expect(seen).toContainEqual([1, 1 + 2 ** -7]);
});

test.each([
  [0, "float64 float64"],
  [1e-5, "float32 float32"],
  [1e-3, "float16 float32"],
])("the winner keeps a limit of %d, under each penalty", async (maxError, winner) => {
  for (const penalty of [undefined, "hard", "linear", "decay"]) {
    const { best, results } = await tune(copying(data), { maxError, penalty });
    expect([named(best), best.metrics.error <= maxError, results.length]).toEqual([winner, true, 8]);
  }
});

test("without a limit, time and error make a front", async () => {
  const { front } = await tune(copying(data), exhaustive);
  expect(front.map(named)).toEqual(["float16 float32", "float32 float32", "float64 float64"]);
  expect(front.map(({ metrics }) => metrics.memory)).toEqual([600, 800, 1600]);
});

test("an overflow is a wrong result, which says so", async () => {
  const tuning = await tune(
    copying(Float64Array.of(1, 1e5), { parameters: { X: ["float16", "bfloat16"], Y: ["float32"] } }),
    exhaustive,
  );
  expect(statusesOf(tuning)).toEqual(["wrong-result", "ok"]);
  expect(tuning.results[0].message).toMatch(/y\[1\] is Infinity, expected 100000.*overflowed/);
});

test("another limit reuses what was measured, and another metric does not", { tags: ["slow"] }, async () => {
  const home = folderWith()();
  const reused = async (options) =>
    (await tune(copying(data), { ...exhaustive, home, ...options })).results.map((each) => each.reused);
  await reused({ maxError: 1e-3 });
  expect(await reused({ maxError: 1e-9 })).toEqual(Array(8).fill(true));
  expect(await reused({ maxError: 1e-9, errorMetric: "max" })).toEqual(Array(8).fill(false));
});

test("a reference kernel runs in float64", async () => {
  const problem = copying(data);
  const { best } = await tune(copying(data, { reference: { kernel: problem.kernel } }), { ...exhaustive, maxError: 0 });
  expect(named(best)).toBe("float64 float64");
});

test("a file keeps the goal, so that show and export never give a winner that misses it", {
  tags: ["slow"],
}, async () => {
  const path = folderWith();
  await tune(copying(data), { ...exhaustive, maxError: 1 });
  const tuning = await tune(copying(data), { ...exhaustive, maxError: 1e-5 });
  writeResults(path("it.json"), tuning, "t4");
  expect(readResults(path("it.json")).goal).toEqual(tuning.goal);
  for (const file of [path("it.json"), tuning.journal]) {
    expect(named(JSON.parse((await cli(["show", file, "--json"])).stdout).best)).toBe("float32 float32");
    await cli(["export", file, path("choices.json")]);
    expect(JSON.stringify(await import(path("choices.json")))).not.toMatch(/float16/);
  }
});

test("when nothing keeps the limit there is no winner", async () => {
  const { best, results } = await tune(copying(data, { parameters: { X: ["float16"], Y: ["float32"] } }), {
    maxError: 1e-9,
  });
  expect([best, results[0].status]).toEqual([null, "ok"]);
});

test.each([
  [() => withPrecision("X", input(Float32Array, 1)), /Float64Array/],
  [() => copying(data, { parameters: { X: PRECISIONS, YY: PRECISIONS } }), /Y, which is not a parameter/],
  [() => copying(data, { parameters: { X: ["int8"], Y: PRECISIONS } }), /int8 is none of/],
  [() => tune(copying(data), { errorMetric: "mse" }), /no error metric mse/],
  [() => tune(copying(data), { maxError: -1 }), /maxError must be/],
  [() => tune(copying(data, { reference: undefined }), { maxError: 1 }), /needs a reference/],
  [() => tune(copying(data, { accuracy: { metric: () => "small" } })), /must give a number/],
])("a mistake is named: %#", async (action, message) => {
  await expect(async () => action()).rejects.toThrow(message);
});

test("looking at an ordinary problem's error keeps its check, and a limit replaces that", async () => {
  const problem = doubling("y[0] += OFF * 0.01f;", { OFF: [0, 1] });
  expect(statusesOf(await tune(problem, { ...exhaustive, errorMetric: "max" }))).toEqual(["ok", "wrong-result"]);
  expect(statusesOf(await tune(problem, { ...exhaustive, maxError: 0.1 }))).toEqual(["ok", "ok"]);
});

test("winners under different limits are not merged", async () => {
  const runs = [await tune(copying(data), { maxError: 1e-5 }), await tune(copying(data), { maxError: 1 })];
  expect(() => exportChoices(folderWith()("it.json"), runs)).toThrow(/different objectives or limits/);
});

test("a composition's host sees values, not bits, and C's names serve as types", async () => {
  const kernel = { source: "void twice(T *y) { *y *= 2; }", language: "c", entry: "twice" };
  const problem = defineProblem({
    kernels: { twice: kernel },
    parameters: { T: ["float"], S: ["float16", "bfloat16"] },
    args: { y: withPrecision("T", output(Float64Array, 1)), start: withPrecision("S", f64(1.5)) },
    host({ write, launch, values }) {
      write("y", Float64Array.of(values.start));
      launch("twice", ["y"]);
    },
    reference: { y: [3] },
  });
  expect((await tune(problem, exhaustive)).results.map(({ metrics }) => metrics.error)).toEqual([0, 0]);
});
