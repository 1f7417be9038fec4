import { defineProblem, f32, i32, inout, input, output, struct, u32 } from "kernelsmith";
import { describe, expect, test } from "vitest";
import { needsDevice } from "../support/needs.js";
import { range } from "../support/problems.js";
import { accumulating, callUntil, listening, tunerOn, valuesOf } from "../support/runtime.js";

const N = 32;
/** y += a * x. Variant 1 does not compile, 2 miscomputes, 3 spoils its input, and 4 goes wrong once y is large. */
const KERNELS = {
  c: `void add(float *y, float *x, float a) {
    char fits[A == 1 ? -1 : 1];
    for (int i = 0; i < ${N}; i++) y[i] += a * x[i] + (A == 2) + (A == 4 && y[i] > 3 * x[i]), x[i] *= A != 3; }`,
  opencl: `kernel void add(global float *y, global float *x, float a) {
    char fits[A == 1 ? -1 : 1];
    int i = get_global_id(0);
    y[i] += a * x[i] + (A == 2) + (A == 4 && y[i] > 3 * x[i]), x[i] *= A != 3; }`,
  js: (p) => `export function add(y, x, a, { A }) { ${p.A === 1 ? "(" : ""}
    for (let i = 0; i < ${N}; i++) { y[i] += a * x[i] + (A === 2) + (A === 4 && y[i] > 3 * x[i]); x[i] *= A !== 3; } }`,
  webgpu: `@group(0) @binding(0) var<storage, read_write> y: array<f32>;
    @group(0) @binding(1) var<storage, read_write> x: array<f32>;
    @group(0) @binding(2) var<uniform> a: f32;
    const_assert A != 1;
    @compute @workgroup_size(8) fn add(@builtin(global_invocation_id) id: vec3u) {
      y[id.x] += a * x[id.x] + f32(A == 2) + f32(A == 4 && y[id.x] > 3 * x[id.x]);
      x[id.x] *= f32(A != 3); }`,
};

describe.each(Object.entries(KERNELS))("on %s", (device, source) => {
  needsDevice(device);
  const problemOf = (values) =>
    defineProblem({
      kernel: { source, language: device === "webgpu" ? "wgsl" : device, entry: "add" },
      parameters: { A: values },
      launch: { threads: N, group: 8 },
      args: { y: inout(Float32Array, N), x: input(Float32Array, N), a: f32(1) },
      reference: ({ y, x, a }) => ({ y: y.map((value, i) => value + a * x[i]) }),
    });

  test.each([false, true])("every call accumulates once and rightly (blocking: %s)", async (blocking) => {
    const [options, eventsOf] = listening({ blocking });
    const add = (await tunerOn(device)).kernel(problemOf([0, 1, 2, 3, 5]), options);
    const { y, x } = valuesOf(N);
    let total = 0;
    const calls = await callUntil(
      () => eventsOf("settled").length > 0,
      async (call) => {
        const a = 1 + (call % 3);
        await add({ y, x, a });
        total += a;
        expect([y, x]).toEqual([valuesOf(N).x.map((value) => total * value), valuesOf(N).x]);
      },
    );
    expect(calls === 1).toBe(blocking);
    const failures = eventsOf("tried").filter(({ result }) => result.status !== "ok");
    expect(failures.map(({ result }) => `${result.configuration.A} ${result.status}`).sort()).toEqual([
      "1 compile-error",
      "2 wrong-result",
      "3 wrong-result",
    ]);
    expect(add.choices()).toMatchObject([{ state: "tuned", tried: 5 }]);
  });

  test("buffers stay on the device, and calls that are not awaited keep their order", async () => {
    const tuner = await tunerOn(device);
    const add = tuner.kernel(problemOf([0, 5]));
    const [y, x] = [tuner.buffer(Float32Array, N), tuner.buffer(valuesOf(N).x)];
    const calls = range(50).map(() => add({ y, x }));
    calls.push(x.write(Float32Array.of(100), 1), add({ y, x }));
    expect((await y.read()).slice(0, 3)).toEqual(Float32Array.of(51, 200, 153));
    await Promise.all([...calls, x.release()]);
    await expect(add({ y, x })).rejects.toThrow("x: the buffer has been released");
  });
});

describe("with a kernel that reports its own time", () => {
  needsDevice("c");
  const size = { n: 8 };

  test("one that passes on copies and goes wrong in a later call is caught there", async () => {
    const [options, eventsOf] = listening();
    const add = (await tunerOn("c")).kernel(accumulating("10 - A", "if (A > 2 && y[0] > 0) y[5] = -1;"), options);
    const values = valuesOf(8);
    const calls = await callUntil(
      () => eventsOf("settled").length > 0,
      () => add(values, size),
    );
    expect(values.y).toEqual(values.x.map((value) => calls * value));
    expect(add.choices()).toMatchObject([{ configuration: { A: 2 }, timeMs: 8 }]);
    expect(eventsOf("tried").filter(({ result }) => /^y\[5\] is/.test(result.message))).toHaveLength(3);
  });

  test("a challenger's output is the one that the call returns", async () => {
    const [options, eventsOf] = listening();
    const changes = { parameters: { A: [0, 1] }, check: { absolute: 0.5 } };
    const add = (await tunerOn("c")).kernel(accumulating("10 + A / 2.0", "y[0] = A / 4.0;", changes), options);
    const seen = new Set();
    await callUntil(
      () => eventsOf("settled").length > 0,
      async (_, values = valuesOf(8)) => seen.add(await add(values, size).then(() => values.y[0])),
    );
    expect([seen, add.choices()[0].configuration]).toEqual([new Set([1, 1.25]), { A: 0 }]);
  });

  test("tune has no side effects", async () => {
    const values = valuesOf(8);
    const choice = await (await tunerOn("c")).kernel(accumulating()).tune(values, size);
    expect([choice, values]).toEqual([
      { size, configuration: { A: 5 }, timeMs: 5, state: "tuned", tried: 6 },
      valuesOf(8),
    ]);
  });

  test("data that shows nothing proves nothing", async () => {
    const [options, eventsOf] = listening({ blocking: true });
    const add = (await tunerOn("c")).kernel(accumulating("10 - A", "if (A > 1) return 1;"), options);
    const zeros = { y: new Float32Array(8), x: new Float32Array(8) };
    await expect(add.tune(zeros, size)).rejects.toThrow("nothing can be checked");
    for (const _ of range(5)) await add(zeros, size);
    expect(add.choices()).toMatchObject([{ configuration: { A: 0 }, state: "untuned" }]);
    await callUntil(
      () => eventsOf("settled").length > 0,
      () => add(valuesOf(8), size),
    );
    expect(add.choices()).toMatchObject([{ configuration: { A: 1 }, state: "tuned" }]);
  });

  test("an output that still holds the right answer does not let an idle kernel pass", async () => {
    const args = { y: output(Float32Array, 8), x: input(Float32Array, 8), a: f32(1), n: i32(8) };
    const body = "if (A > 1) return 1; for (int i = 0; i < n; i++) y[i] = 0;";
    const add = (await tunerOn("c")).kernel(accumulating("10 - A", body, { args })(size));
    const { x } = valuesOf(8);
    expect((await add.tune({ y: x.slice(), x })).configuration).toEqual({ A: 1 });
  });

  test.each([
    ["adds to its output", "y[i] += x[i]", true],
    ["leaves out zeros", "if (x[i]) y[i] = x[i]", true],
    ["adds to its output, where there are no defaults", "y[i] += x[i]", false],
  ])("a variant that %s never serves", async (_, wrong, hasDefaults) => {
    const args = { y: output(Float32Array, 8), x: input(Float32Array, 8), a: f32(1), n: i32(8) };
    const body = `for (int i = 0; i < n; i++) if (A > 1) { ${wrong}; } else y[i] = x[i]; return 10 - A;`;
    const changes = hasDefaults ? { args } : { args, defaults: undefined, reference: ({ x }) => ({ y: x }) };
    const copy = (await tunerOn("c")).kernel(accumulating("0", body, changes)(size), { blocking: true });
    const [y, x] = [new Float32Array(8), Float32Array.of(0, 1, 0, 2, 0, 3, 0, 4)];
    for (const _ of range(2)) await copy({ y, x: x.reverse() });
    expect([y, copy.choices()[0].configuration]).toEqual([x, { A: 1 }]);
  });

  test("without defaults, the first telling data is checked", async () => {
    const changes = { defaults: undefined, reference: ({ x, y }) => ({ y: y.map((old, i) => old + x[i]) }) };
    const add = (await tunerOn("c")).kernel(accumulating("1", "if (A > 0) return 1;", changes)(size));
    for (const _ of range(20)) await add({ y: new Float32Array(8), x: new Float32Array(8) });
    const values = valuesOf(8);
    await add(values);
    expect(values.y).toEqual(values.x);
  });

  test("calls that wait their turn keep their scalars", async () => {
    const add = (await tunerOn("c")).kernel(accumulating(), { budget: 1 });
    const values = valuesOf(8);
    await Promise.all([1, 2, 3, 4].map((a) => add(Object.assign(values, { a }), size)));
    expect(values.y[0]).toBe(10);
  });

  test("a stored choice yields to a tighter check, and to a larger budget", async () => {
    const tuner = await tunerOn("c");
    const tuned = async (relative, budget) => {
      const problem = accumulating("10 - A", "if (A > 3) a *= 1.05f;", { check: { relative } });
      const { configuration, tried } = await tuner.kernel(problem, { budget }).tune(valuesOf(8), size);
      return [configuration.A, tried];
    };
    expect([await tuned(0.1, 1), await tuned(0.1, 6)]).toEqual([
      [0, 1],
      [5, 6],
    ]);
    expect((await tuned(1e-6, 6))[0]).toBe(3);
  });

  test("vetting survives a segfault and a hang", { tags: ["slow"] }, async () => {
    const [options, eventsOf] = listening({ vet: "300ms" });
    const body = "if (A == 5) *(volatile int *)0 = 1; if (A == 4) for (;;);";
    const add = (await tunerOn("c")).kernel(accumulating("10 - A", body), options);
    expect((await add.tune(valuesOf(8), size)).configuration).toEqual({ A: 3 });
    expect(eventsOf("tried").map(({ result }) => result.status)).toEqual(expect.arrayContaining(["crash", "timeout"]));
  });

  test.each([
    ["a function", ({ x }) => ({ y: x })],
    ["a kernel", { kernel: { ...accumulating("1")(size).kernel } }],
    ["the buffers for the problem's own data", { y: valuesOf(8).x }],
  ])("a reference that is %s overrules wrong defaults", async (_, reference) => {
    const args = { ...accumulating()(size).args, x: input(valuesOf(8).x) };
    const add = (await tunerOn("c")).kernel(accumulating("1", "if (A != 3) a = 2;", { reference, args })(size));
    const values = valuesOf(8);
    await add(values);
    expect(values.y).toEqual(values.x);
  });

  test("when nothing works, the call says why", async () => {
    const tuner = await tunerOn("c");
    const reference = ({ x }) => ({ y: x });
    await expect(tuner.kernel(accumulating("oops", "", { reference }))(valuesOf(8), size)).rejects.toThrow(
      /none of the 6 configurations .* compile-error, at A=0: [\s\S]*oops/,
    );
    await expect(tuner.kernel(accumulating("oops"))(valuesOf(8), size)).rejects.toThrow(/the defaults.* failed/);
  });

  test("a struct's members and a wide scalar may change between calls", async () => {
    const source = "typedef struct { int a; float b; } S; void f(float *y, S s, unsigned k) { y[0] = s.a + s.b + k; }";
    const f = (await tunerOn("c")).kernel(
      defineProblem({
        kernel: { source, language: "c", entry: "f" },
        parameters: { A: [0] },
        defaults: { A: 0 },
        args: { y: output(Float32Array, 1), s: struct({ a: i32(1), b: f32(0.5) }), k: u32(100) },
      }),
    );
    const [y, s] = [new Float32Array(1), { a: 2 }];
    const after = async (values) => f({ y, ...values }).then(() => y[0]);
    expect([await after({ s }), s.a++, await after({ s, k: 10 }), await after({})]).toEqual([102.5, 2, 13.5, 101.5]);
  });

  test.each([
    [{ y: new Float32Array(7) }, "y: it needs 8 elements of float32, and was given 7 of float32"],
    [{ x: [1, 2] }, "x: it needs 8 elements of float32, and was given a plain object"],
    [{ x: undefined }, "x: it needs 8 elements of float32, and was given nothing"],
    [{ n: 1.5 }, "n: 1.5 is not a value of type int32"],
    [{ aa: 1 }, "unknown key, aa. Did you mean a?"],
    [(({ y }) => ({ y, x: y.subarray(0) }))(valuesOf(8)), "y and x overlap"],
  ])("bad values %# are refused, and the next call works", async (changes, message) => {
    const add = (await tunerOn("c")).kernel(accumulating(), { frozen: true });
    const values = valuesOf(8);
    await add(values, size);
    await expect(add({ ...values, ...changes }, size)).rejects.toThrow(message);
    await add(values, size);
    expect(values.y[0]).toBe(2);
  });

  test("bad use is refused", async () => {
    const tuner = await tunerOn("c");
    expect(() => tuner.kernel(accumulating("1", "", { defaults: undefined })(size))).toThrow("needs a reference");
    expect(() => tuner.kernel(accumulating(), { overhead: 5 })).toThrow("overhead must be");
    await expect(tuner.kernel(accumulating())(valuesOf(8))).rejects.toThrow("a size must be an object");
    await expect((await tunerOn("js")).kernel(accumulating())(valuesOf(8), size)).rejects.toThrow(
      "cannot run a kernel in c",
    );
    await expect(tunerOn("opncl")).rejects.toThrow("Did you mean opencl?");
    const add = tuner.kernel(accumulating());
    await tuner.close();
    await expect(add(valuesOf(8), size)).rejects.toThrow("the tuner is closed");
  });
});
