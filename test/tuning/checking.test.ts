import { defineProblem, generate, inout, output, tune } from "kernelsmith";
import { expect, test } from "vitest";
import { needsDevice } from "../support/needs.js";
import { doubling, exhaustive, N, statusesOf } from "../support/problems.js";

needsDevice("c");

const run = (...description) => tune(doubling(...description), exhaustive);
const offBy = "y[5] = ERROR;";

test("a wrong result names the first wrong index and both values", async () => {
  const args = { y: output(Float32Array, 4) };
  const kernel = { source: "void f(float *y) { y[2] = 0.1f; y[3] = 9; }", language: "c", entry: "f" };
  const { results, best } = await tune(
    defineProblem({ kernel, parameters: { A: [0] }, args, reference: { y: [0, 0, 0.3, 0] } }),
  );
  expect(results[0]).toMatchObject({ status: "wrong-result", timeMs: null, message: "y[2] is 0.1, expected 0.3" });
  expect(best).toBeNull();
});

test.each([
  [{}, ["ok", "wrong-result", "wrong-result"]],
  [{ absolute: 0.02 }, ["ok", "ok", "wrong-result"]],
  [{ relative: 0.3 }, ["ok", "ok", "ok"]],
  [{ absolute: 0 }, ["wrong-result", "wrong-result", "wrong-result"]],
  [{ sum: 0.1 }, ["ok", "ok", "wrong-result"]],
  [{ range: [6, N] }, ["ok", "ok", "ok"]],
  [{ range: [5, 6] }, ["ok", "wrong-result", "wrong-result"]],
  [{ absolute: 0, buffers: { y: { sum: 1 } } }, ["ok", "ok", "ok"]],
  [{ compare: (a, b, index) => (index === 5 ? a - b > 0.001 : a === b) }, ["wrong-result", "ok", "ok"]],
])("check %j", async (check, statuses) => {
  expect(statusesOf(await run(offBy, { ERROR: [1e-5, 0.01, 0.5] }, { check }))).toEqual(statuses);
});

test.each([
  {},
  { absolute: 1e30 },
  { relative: 1e30 },
  { sum: 1e30 },
  { compare: (a, b) => !(Math.abs(a - b) > 1) },
  { equalNaN: true },
])("NaN and infinity fail under %j", async (check) => {
  expect(statusesOf(await run(offBy, { ERROR: ["NAN", "INFINITY", "0"] }, { check }))).toEqual([
    "wrong-result",
    "wrong-result",
    "ok",
  ]);
});

test("NaN in the reference must be asked for, and infinity is matched only by itself", async () => {
  const withAt5 =
    (special) =>
    ({ x }) => ({ y: x.map((value, index) => (index === 5 ? special : 2 * value)) });
  const parameters = { ERROR: ["NAN", "INFINITY", "0"] };
  await expect(run(offBy, parameters, { reference: withAt5(Number.NaN) })).rejects.toThrow(/NaN at y\[5\]/);
  const allowed = await run(offBy, parameters, { reference: withAt5(Number.NaN), check: { equalNaN: true } });
  expect(statusesOf(allowed)).toEqual(["ok", "wrong-result", "wrong-result"]);
  expect(statusesOf(await run(offBy, parameters, { reference: withAt5(Infinity) }))).toEqual([
    "wrong-result",
    "ok",
    "wrong-result",
  ]);
});

test("the default tolerance follows the size of the data", async () => {
  const kernel = { source: "void f(float *y) { if (WORKS) y[0] = y[1] = 1e-12f; }", language: "c", entry: "f" };
  const problem = defineProblem({
    kernel,
    parameters: { WORKS: [1, 0] },
    args: { y: output(Float32Array, 2) },
    reference: { y: [1e-12, 1e-12] },
  });
  expect(statusesOf(await tune(problem, exhaustive))).toEqual(["ok", "wrong-result"]);
});

test("no candidate passes or fails because of an earlier one", async () => {
  const body = "if (MODE == 1) return; if (MODE == 2) { x[3] = -1; return; }";
  expect(statusesOf(await run(body, { MODE: [0, 1, 2, 3] }))).toEqual(["ok", "wrong-result", "wrong-result", "ok"]);
});

test("every launch of an in-place kernel starts from the same data, whatever the reference did to its copy", async () => {
  const source = "void f(int *x) { if (x[1] != 1) __builtin_trap(); for (int i = 0; i < 4; i++) x[i] *= 3; }";
  const problem = defineProblem({
    kernel: { source, language: "c", entry: "f" },
    parameters: { A: [0, 1] },
    args: { x: inout(generate(Int32Array, 4, (i) => i)) },
    reference: ({ x }) => {
      for (const index of x.keys()) x[index] *= 3;
      return { x };
    },
  });
  expect(statusesOf(await tune(problem))).toEqual(["ok", "ok"]);
});

test("a reference kernel gives the expected outputs, and its failure is the problem's fault", async () => {
  const source = "void plain(float *y, float *x, int n) { while (n--) y[n] = FACTOR * x[n]; }";
  const kernel = { source, language: "c", entry: "plain" };
  const tuning = await run(offBy, { ERROR: [0, 1] }, { reference: { kernel, configuration: { FACTOR: 2 } } });
  expect(statusesOf(tuning)).toEqual(["ok", "wrong-result"]);
  await expect(run(offBy, { ERROR: [0] }, { reference: { kernel } })).rejects.toThrow(
    /reference kernel failed \(compile-error\)[\s\S]*FACTOR/,
  );
});

test("a reference kernel may be in another language", async () => {
  const kernel = {
    source: "export const plain = (y, x) => y.set(x.map((v) => 2 * v));",
    language: "js",
    entry: "plain",
  };
  expect(statusesOf(await run(offBy, { ERROR: [0, 1] }, { reference: { kernel } }))).toEqual(["ok", "wrong-result"]);
});

test("without a reference, results are said to be unchecked", async () => {
  expect(await run(offBy, { ERROR: [1] }, { reference: undefined })).toMatchObject({
    checked: false,
    notes: [expect.stringMatching(/unchecked/)],
  });
});

test.each([
  [() => ({ yy: [] }), /gives yy, which is not a buffer\. Did you mean y\?/],
  [() => ({ y: [1] }), /gives 1 elements for y, which has 64/],
  [() => new Float32Array(N), /by name, such as \{ y: array \}/],
  [() => ({}), /by name/],
])("an unusable reference is refused: %s", async (reference, message) => {
  await expect(run("", { A: [0] }, { reference })).rejects.toThrow(message);
});

test("a comparator that gives a promise is refused, rather than pass everything", async () => {
  const problem = doubling("", { A: [0] }, { check: { compare: async () => false } });
  await expect(tune(problem)).rejects.toThrow(/must return true or false, not \[object Promise\]/);
});
