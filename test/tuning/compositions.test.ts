import { defineProblem, f32, i32, input, output, scratch, tune } from "kernelsmith";
import { describe, expect, test } from "vitest";
import { needsDevice } from "../support/needs.js";
import { exhaustive, range, reporting, statusesOf } from "../support/problems.js";
import { callUntil, listening, tunerOn } from "../support/runtime.js";

/** y[i] is the sum of FOLD neighbours of x. */
const FOLDS = {
  c: "void fold(float *y, float *x, int n) { for (int i = 0; i < n; i++) { y[i] = 0; for (int k = 0; k < FOLD; k++) y[i] += x[FOLD * i + k]; } }",
  opencl:
    "kernel void fold(global float *y, global float *x, int n) { int i = get_global_id(0); y[i] = 0; for (int k = 0; k < FOLD; k++) y[i] += x[FOLD * i + k]; }",
  js: "export function fold(y, x, n, { FOLD }) { for (let i = 0; i < n; i++) y[i] = x.subarray(FOLD * i, FOLD * i + FOLD).reduce((a, b) => a + b); }",
  webgpu: `@group(0) @binding(0) var<storage, read_write> y: array<f32>;
    @group(0) @binding(1) var<storage> x: array<f32>;
    @compute @workgroup_size(1) fn fold(@builtin(global_invocation_id) id: vec3u) {
      y[id.x] = 0; for (var k = 0u; k < FOLD; k++) { y[id.x] += x[FOLD * id.x + k]; } }`,
};

describe.each(Object.entries(FOLDS))("on %s", (device, source) => {
  needsDevice(device);
  const kernel = { source, language: device === "webgpu" ? "wgsl" : device, entry: "fold" };
  const x = Float32Array.from(range(64));
  const problem = defineProblem({
    kernels: { fold: kernel, again: kernel },
    parameters: { FOLD: [2, 3, 4], ON_HOST: [1, 16] },
    args: {
      sum: output(Float32Array, 1),
      x: input(x),
      a: scratch(Float32Array, 64),
      b: scratch(Float32Array, 64),
      scale: f32(2),
    },
    async host({ launch, queue, barrier, read, write, values }, p) {
      for (const half of [0, 1]) queue(half).copy("a", "x", { to: 32 * half, from: 32 * half, length: 32 });
      barrier();
      let [n, from, to] = [64, "a", "b"];
      for (; n > p.ON_HOST; [from, to] = [to, from]) {
        n = Math.max(1, Math.floor(n / p.FOLD));
        launch(from === "a" ? "fold" : "again", [to, from, i32(n)], { threads: n, group: 1 });
      }
      const rest = (await read(from)).subarray(0, n);
      write("sum", Float32Array.of(values.scale * rest.reduce((a, b) => a + b)));
    },
    reference: ({ x, scale }) => ({ sum: [scale * x.reduce((a, b) => a + b)] }),
  });

  test("kernels, copies, queues and host code are tuned together offline", { tags: ["slow"] }, async () => {
    const { results } = await tune(problem, exhaustive);
    expect(results.map(({ status }) => status)).toEqual(
      results.map(({ configuration }) => (configuration.FOLD === 3 ? "wrong-result" : "ok")),
    );
  });

  test("and while they run", { tags: ["slow"] }, async () => {
    const [options, eventsOf] = listening({ budget: 3 });
    const total = (await tunerOn(device)).kernel(problem, options);
    const sum = new Float32Array(1);
    await callUntil(
      () => eventsOf("settled").length > 0,
      async (call) => expect(await total({ sum, x, scale: call + 1 }).then(() => sum[0])).toBe(2016 * (call + 1)),
    );
  });
});

describe("with kernels that report their own time", () => {
  needsDevice("c");
  const composing = (host, parameters = { A: [0] }) =>
    defineProblem({
      kernels: {
        run: reporting("1000", parameters).kernel,
        crash: { source: "void f(int *y) { y[1 << 28] = 1; }", language: "c", entry: "f" },
      },
      parameters,
      args: { y: output(Int32Array, 1) },
      host,
    });

  test("a run's time is that of all its launches and of the host's own work", async () => {
    const host = async ({ launch }, p) => {
      for (const _ of range(p.A)) launch("run", []);
      await new Promise((resolve) => setTimeout(resolve, 20));
    };
    const { results } = await tune(composing(host, { A: [1, 3] }), exhaustive);
    expect(results.map(({ timeMs }) => [Math.floor(timeMs / 1000), timeMs % 1000 > 15])).toEqual([
      [1, true],
      [3, true],
    ]);
  });

  test("faults of the host function and of its kernels are results", { tags: ["slow"] }, async () => {
    const host = async ({ launch, read, write }, { A }) => {
      if (A === 0) launch("rnu", []);
      if (A === 1) write("y", Int32Array.of(1, 2));
      if (A === 2) launch("crash", ["y"]);
      while (A === 3) await read("y");
    };
    const tuning = await tune(composing(host, { A: range(5) }), { ...exhaustive, timeout: "200ms" });
    expect(statusesOf(tuning)).toEqual(["crash", "crash", "crash", "timeout", "ok"]);
    expect(tuning.results.slice(0, 3).map(({ message }) => message)).toEqual(
      [/there is no kernel rnu/, /2 elements from 0 do not fit in y/, /SIGSEGV/].map((pattern) =>
        expect.stringMatching(pattern),
      ),
    );
  });

  test("editing the host function invalidates results", async () => {
    await tune(composing(({ launch }) => launch("run", [])));
    expect((await tune(composing(() => {}))).results[0].reused).toBe(false);
  });

  test.each([
    ["exhaustive", undefined, 16 + 6 + 3 - 2],
    ["auto", 21, 21],
  ])("independent groups are searched separately by %s", async (strategy, budget, count) => {
    const lists = { A: range(4), B: range(4), C: range(6), D: range(3) };
    const time = "1 + 9 * (A - 2) * (A - 2) + 5 * (A + B - 3) * (A + B - 3) + 4 * (5 - C) + 3 * (D != 1)";
    const problem = reporting(time, lists, { independent: [["A", "B"], ["C"]] });
    const { best, results } = await tune(problem, { strategy, budget, fresh: true });
    expect([best.configuration, results.length]).toEqual([{ A: 2, B: 1, C: 5, D: 1 }, count]);
  });
});
