import { defineProblem, f32, output, struct, tune, u32 } from "kernelsmith";
import { expect, test } from "vitest";
import { folderWith } from "../support/files.js";
import { needsDevice } from "../support/needs.js";
import { exhaustive, statusesOf } from "../support/problems.js";

needsDevice("webgpu");

const Y = "@group(0) @binding(0) var<storage, read_write> y: array<f32>;";
const run = (kernel, parameters, changes = {}) =>
  tune(
    defineProblem({
      kernel: { entry: "main", language: "wgsl", ...kernel },
      parameters,
      launch: { threads: 1, group: 1 },
      args: { y: output(Float32Array, 1) },
      reference: { y: [7] },
      ...changes,
    }),
    exhaustive,
  );

test.each([
  ["a constant", "", "f32(A)"],
  ["a declared constant", "const A: u32 = 1; // A", "f32(A)"],
  ["an override", "override A: u32;", "f32(A)"],
  ["a numbered override", "@id(12) override A = 1u;", "f32(A)"],
])("a parameter becomes %s", async (_, declaration, value) => {
  const source = `${Y}\n${declaration}\n@compute @workgroup_size(1) fn main() { y[0] = ${value}; }`;
  expect(statusesOf(await run({ source }, { A: [6, 7] }))).toEqual(["wrong-result", "ok"]);
});

test("types, booleans, fractions, a source function, scalars and structs", async () => {
  const source = (p) => `${Y}
    struct S { a: u32, b: f32 }
    @binding(1) @group(0) var<uniform> unused: u32;
    @group(0) @binding(2) var<uniform> s: S;
    @compute @workgroup_size(1) fn main() { if ON { y[0] = f32(T(s.a)) + s.b + (1 / F) + ${p.TERM}; } }`;
  const parameters = { T: ["i32"], ON: [true], F: [2, 2.5], TERM: [3] };
  const args = { y: output(Float32Array, 1), unused: u32(0), s: struct({ a: u32(3), b: f32(0.5) }) };
  expect(statusesOf(await run({ source }, parameters, { args }))).toEqual(["ok", "wrong-result"]);
});

test("errors become results, with the user's own lines", { tags: ["slow"] }, async () => {
  const file = folderWith({
    "k.wgsl": `${Y}\nconst_assert A != 0;\nvar<workgroup> tile: array<f32, 1 + 60000 * (A % 2)>;
      @compute @workgroup_size(1) fn main() { tile[0] = 7; y[0] = tile[0]; }`,
  })("k.wgsl");
  expect((await run({ file }, { A: [0, 1, 2] })).results).toMatchObject([
    { status: "compile-error", message: expect.stringMatching(/k\.wgsl:2:\d+: error: const assertion failed/) },
    { status: "compile-error", message: expect.stringMatching(/workgroup/) },
    { status: "ok" },
  ]);
  const source = `${Y} @group(0) @binding(1) var<uniform> m: mat4x4f; @compute @workgroup_size(1) fn main() { y[0] = m[0][0]; }`;
  expect((await run({ source }, { A: [0] })).results[0].message).toMatch(/@binding\(1\), but argument 2 is missing/);
  const args = { y: output(Float32Array, 1), m: f32(1) };
  expect((await run({ source }, { A: [0] }, { args })).results).toMatchObject([
    { status: "launch-error", message: expect.stringMatching(/too small/) },
  ]);
});

test("what passes the adapter's limits is never compiled, and a launch shorter than a tick still gets a time", {
  tags: ["slow"],
}, async () => {
  const source = `${Y} @compute @workgroup_size(WG) fn main() { y[0] = 7; }`;
  const launch = (p) => ({ groups: p.GROUPS, group: p.WG });
  const { results, space } = await run({ source }, { WG: [1, 65536], GROUPS: [1, 2 ** 33] }, { launch });
  expect([space.launchable, results[0].samplesMs.every((ms) => ms > 0)]).toEqual([1, true]);
  await expect(
    run({ source }, { WG: [1] }, { args: { y: output(Uint8Array, 3) }, reference: undefined }),
  ).rejects.toThrow("multiple of 4");
});
