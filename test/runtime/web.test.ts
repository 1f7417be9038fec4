import { readFileSync } from "node:fs";
import {
  defineProblem,
  exhaustiveSearch,
  InputError,
  inout,
  input,
  openTuner,
  type TuningEvent,
} from "kernelsmith/web";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { inProject, needsDevice } from "../support/needs.js";
import { applicationDevice, USAGE } from "../support/webgpu.js";

needsDevice("webgpu");

const N = 16;
const X = Uint32Array.from({ length: N }, (_, index) => index + 1);

/** y += x, after SPIN steps that change nothing. The kept sample is of this very text. */
const shader = (statement = "y[i] += x[i];") => `
@group(0) @binding(0) var<storage, read_write> y: array<u32>;
@group(0) @binding(1) var<storage, read> x: array<u32>;
@compute @workgroup_size(4) fn add(@builtin(global_invocation_id) id: vec3u) {
  let i = id.x;
  var noise = x[i];
  for (var step = 0u; step < SPIN; step++) { noise = (noise * noise + step) | 1u; }
  if (noise == 0u) { return; }
  ${statement}
}`;

const problemOf = (spins, source: string | ((p) => string) = shader()) =>
  defineProblem({
    kernel: { source, language: "wgsl", entry: "add" },
    parameters: { SPIN: spins },
    defaults: { SPIN: spins[0] },
    launch: { threads: N, group: 4 },
    args: { y: inout(Uint32Array, N), x: input(Uint32Array, N) },
  });

function storageOf(entries: Record<string, string> = {}) {
  const setItem = (key, value) => void Object.assign(entries, { [key]: value });
  return { entries, getItem: (key) => entries[key] ?? null, setItem };
}

/** An application that adds x to y, and checks y after every call. */
async function application({ problem = problemOf([2000, 1000]), storage = storageOf(), timestamps = true } = {}) {
  const gpu = await applicationDevice(timestamps ? ["timestamp-query"] : []);
  // Results are filed under the adapter's name, and the kept sample must be found on any machine.
  Object.defineProperty(gpu.device, "adapterInfo", { value: { vendor: "acme", architecture: "one" } });
  const events: TuningEvent[] = [];
  const tuner = openTuner(gpu.device, { storage });
  const add = tuner.kernel(problem, { strategy: exhaustiveSearch, onEvent: (event) => events.push(event) });
  const values = { y: gpu.upload(new Uint32Array(N)), x: gpu.upload(X, USAGE.STORAGE | USAGE.COPY_SRC) };
  let calls = 0;
  async function call() {
    await add(values);
    calls++;
    expect(await gpu.download(values.y)).toEqual(X.map((x) => x * calls));
  }
  async function callUntil(kind: TuningEvent["kind"]) {
    while (!events.some((event) => event.kind === kind)) await call();
  }
  const tried = () => events.filter(({ kind }) => kind === "tried" || kind === "improved").map(({ result }) => result);
  return { ...gpu, tuner, add, values, events, call, callUntil, tried };
}

describe.each([
  ["timestamp queries", true],
  ["wall clock", false],
])("timed by %s", (clock, timestamps) => {
  test("every call accumulates rightly in the application's buffers", async () => {
    const app = await application({ problem: problemOf([60_000, 20_000, 59_000]), timestamps });
    expect(app.tuner.device.settings.clock).toBe(clock);
    await app.callUntil("settled");
    for (let call = 0; call < 5; call++) await app.call();
    expect(app.tried().map(({ status }) => status)).toEqual(["ok", "ok"]);
    await app.tuner.close();
    expect(await app.download(app.values.x)).toEqual(X);
    expect(app.uncaptured).toEqual([]);
  });

  // On a busy machine, any dispatch may wait milliseconds for a core.
  test.each([[[4_000_000, 0]], [[0, 4_000_000]]])("a kernel far shorter than a tick wins among %j", async (spins) => {
    const { add, values } = await application({ problem: problemOf(spins), timestamps });
    const { configuration, timeMs } = await add.tune(values);
    expect(configuration).toEqual({ SPIN: 0 });
    expect(timeMs).toBeGreaterThan(0);
  });

  test("after the device is lost calls reject, and a new tuner carries on from storage", {
    tags: ["slow"],
  }, async () => {
    const same = { problem: problemOf([5000, 20_000, 21_000, 22_000, 23_000]), storage: storageOf(), timestamps };
    const before = await application(same);
    while (before.tried().length === 0) await before.call();
    const known = before.tried().length;
    before.device.destroy();
    await before.device.lost;
    for (let call = 0; call < 3; call++) await expect(before.add(before.values)).rejects.toThrow("device was lost");
    await before.tuner.close();

    const after = await application(same);
    await after.callUntil("settled");
    expect(after.events[0]).toMatchObject({ kind: "started", reason: "stored" });
    expect(after.tried().map(({ status }) => status)).toEqual(Array(4 - known).fill("ok"));
  });
});

test("a device that is lost during the first call rejects it", async () => {
  const { add, values, device } = await application();
  const compile = device.createComputePipelineAsync.bind(device);
  device.createComputePipelineAsync = (descriptor) => compile(descriptor).finally(() => device.destroy());
  await expect(add(values)).rejects.toThrow(/^the device was lost/);
});

test.each([
  ["y", USAGE.STORAGE | USAGE.COPY_SRC, /y.*needs COPY_SRC and COPY_DST/],
  ["x", USAGE.STORAGE, /x.*needs COPY_SRC in/],
  ["x", USAGE.UNIFORM | USAGE.COPY_SRC, /x.*needs STORAGE/],
])("%s with the usage %i is refused, before tuning and after", async (name, usage, message) => {
  const app = await application({ problem: problemOf([1000]) });
  for (let round = 0; round < 3; round++) {
    const refusal = app.add({ ...app.values, [name]: app.upload(X, usage) });
    await expect(refusal).rejects.toThrow(message);
    await expect(refusal).rejects.toBeInstanceOf(InputError);
    await app.call();
    await app.callUntil("settled");
  }
  expect(app.events.map(({ kind }) => kind)).toEqual(["started", "settled"]);
  expect(app.uncaptured).toEqual([]);
});

test("candidates' errors are results, and never reach the application", async () => {
  const sources = [
    shader(),
    shader("y[i] += missing;"),
    `var<workgroup> vast: array<u32, 1000000>; ${shader("vast[i] = x[i]; y[i] += vast[i];")}`,
    shader().replace("read> x: array<u32>", "read> x: array<u32, 4096>"),
    shader("y[i] += 2 * x[i];"),
  ];
  const app = await application({ problem: problemOf([0, 1, 2, 3, 4], (p) => sources[p.SPIN]) });
  await app.callUntil("settled");
  expect(Object.fromEntries(app.tried().map(({ configuration, status }) => [configuration.SPIN, status]))).toEqual({
    1: "compile-error",
    2: "compile-error",
    3: "launch-error",
    4: "wrong-result",
  });
  expect(app.uncaptured).toEqual([]);

  // The application's own errors still do.
  app.device.createBuffer({ size: 4, usage: 0 });
  await app.call();
  await vi.waitFor(() => expect(app.uncaptured).toHaveLength(1));
});

test.each([true, false])(
  "a candidate's error is never taken for a call's (timestamps: %s)",
  { tags: ["slow"] },
  async (timestamps) => {
    const refused = shader().replace("read> x: array<u32>", "read> x: array<u32, 4096>");
    const problem = problemOf([...Array(20).keys()], (p) => (p.SPIN === 0 ? shader() : refused));
    const { add, values, events, tried, download } = await application({ problem, timestamps });
    let calls = 0;
    // Calls follow each other closely, so that they fall between a candidate's launch and its verdict.
    for (; !events.some(({ kind }) => kind === "settled" || kind === "restarted"); calls++) await add(values);
    expect(events.filter(({ kind }) => kind === "restarted")).toEqual([]);
    expect(tried().map(({ status }) => status)).toEqual(Array(19).fill("launch-error"));
    expect(await download(values.y)).toEqual(X.map((x) => x * calls));
  },
);

describe("storage", () => {
  const sample = () => JSON.parse(readFileSync(inProject("test/samples/browser-storage-version-1.json"), "utf8"));

  async function tunedWith(storage) {
    const app = await application({ storage });
    await app.callUntil("settled");
    expect(app.add.choices()).toMatchObject([{ state: "tuned", tried: 2 }]);
    return app;
  }

  async function firstReasonWith(storage) {
    const app = await application({ storage });
    await app.call();
    return app.events[0].reason;
  }

  test("a choice kept in version 1 is used as it is", async () => {
    const storage = storageOf(sample());
    const app = await application({ storage });
    await app.call();
    expect(app.events).toMatchObject([{ kind: "started", reason: "stored" }]);
    expect(app.add.choices()).toMatchObject([{ configuration: { SPIN: 2000 }, state: "tuned", tried: 2 }]);
    expect(storage.entries).toEqual(sample());
  });

  test("when it is full, tuning goes on with one warning", async () => {
    const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
    onTestFinished(() => warn.mockRestore());
    const setItem = () => {
      throw new DOMException("full", "QuotaExceededError");
    };
    await tunedWith({ ...storageOf(), setItem });
    expect(warn).toHaveBeenCalledOnce();
  });

  test.each([
    ["cut short", (text) => text.slice(0, 100)],
    ["of another shape", () => '{"version":1,"notes":[null,7,{"size":{},"trial":{}}]}'],
    ["without its times", (text) => text.replaceAll('"timeMs"', '"t"')],
  ])("text that is %s is replaced", async (_, damage) => {
    const [[key, text]] = Object.entries(sample());
    const storage = storageOf({ [key]: damage(text) });
    expect(await firstReasonWith({ ...storage, setItem() {} })).toBe("the defaults");
    await tunedWith(storage);
    expect(await firstReasonWith(storage)).toBe("stored");
  });

  test("what a later version wrote is neither used nor changed", async () => {
    const [[key, text]] = Object.entries<string>(sample());
    const later = { [key]: text.replace('"version":1', '"version":2') };
    const storage = storageOf({ ...later });
    const { add, events } = await tunedWith(storage);
    expect([add.store, events[0].reason]).toEqual([key, "the defaults"]);
    expect(storage.entries).toEqual(later);
  });
});
