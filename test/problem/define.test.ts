import { spawnSync } from "node:child_process";
import { defineProblem, f32, i16, i32, input, output, random, struct, structArray, tune, u8, u64 } from "kernelsmith";
import { expect, test } from "vitest";
import { inProject } from "../support/needs.js";

const base = { kernel: { file: "k.c", entry: "k" }, parameters: { A: [1, 2] }, args: { y: output(Float32Array, 4) } };

test.each([
  [{ constraint: [] }, /unknown key, constraint\. Did you mean constraints\?/],
  [{ parameters: { "A B": [1] } }, /"A B" cannot be a macro's name/],
  [{ parameters: { A: [] } }, /A needs a list/],
  [{ parameters: { A: [Number.NaN] } }, /A has the value NaN/],
  [{ parameters: { A: ["1\n#include <x>"] } }, /does not fit on one line/],
  [{ args: { n: 5 } }, /args\.n must come from/],
  [{ defaults: { A: 3 } }, /defaults\.A is 3/],
  [{ kernel: { file: "k.txt", entry: "k" } }, /kernel\.language must be one of/],
  [{ kernel: { file: "k.cl", entry: "k" } }, /needs a launch/],
  [{ check: { absolute: 1, sum: 1 } }, /takes one of/],
  [{ check: { buffers: { yy: {} } } }, /Did you mean y\?/],
  [{ check: { range: [3, 3] } }, /start < end/],
])("refuses %j", (changes, message) => {
  expect(() => defineProblem({ ...base, ...changes })).toThrow(message);
});

test.each([
  [{ budget: "ten" }, /a budget is/],
  [{ budget: 0 }, /a budget is/],
  [{ timeout: "10" }, /with its unit/],
  [{ strategy: "exhaustve" }, /Did you mean exhaustive\?/],
  [{ device: "opencl" }, /cannot run a kernel in c/],
  [{ budgets: 3 }, /Did you mean budget\?/],
])("tune refuses %j", async (options, message) => {
  const kernel = { source: "void k(float *y) {}", entry: "k", language: "c" };
  await expect(tune(defineProblem({ ...base, kernel }), options)).rejects.toThrow(message);
});

test("a scalar must fit its type, and a buffer be a typed array", () => {
  expect(() => i32(2 ** 31)).toThrow(/not a value of type int32/);
  expect(() => i32(1.5)).toThrow(/not a value of type int32/);
  expect(() => u64(-1)).toThrow(/not a value of type uint64/);
  expect(() => input([1, 2])).toThrow(/takes a typed array/);
});

test("random data follows its seed and its bounds", () => {
  expect(random(Float32Array, 50, { seed: 1 })).toEqual(random(Float32Array, 50, { seed: 1 }));
  expect(random(Float32Array, 50, { seed: 1 })).not.toEqual(random(Float32Array, 50, { seed: 2 }));
  expect(new Set(random(BigInt64Array, 200, { min: -2, max: 2 }))).toEqual(new Set([-2n, -1n, 0n, 1n]));
});

test("an array of structs is padded as in C", () => {
  const bytes = structArray([1, 2].map((n) => struct({ a: u8(n), b: f32(0), c: i16(-1) })));
  expect([...bytes]).toEqual([1, 2].flatMap((n) => [n, 0, 0, 0, 0, 0, 0, 0, 255, 255, 0, 0]));
});

test("types are inferred from the user's own values, in the examples too", { tags: ["slow"] }, () => {
  const tsc = [inProject("node_modules/typescript/bin/tsc"), "-p", inProject("test/problem/types")];
  const { stdout, status } = spawnSync(process.execPath, tsc, { encoding: "utf8" });
  expect([stdout, status]).toEqual(["", 0]);
});
