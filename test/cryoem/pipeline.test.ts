import { setTimeout } from "node:timers/promises";
import fc from "fast-check";
import { cOperation, fourierTransform, inverseTransform, onlyOn, openPipeline, Payload } from "kernelsmith/cryoem";
import { describe, expect, onTestFinished, test } from "vitest";
import { folderWith } from "../support/files.js";
import { needsDevice } from "../support/needs.js";

const records = (...values) =>
  Payload.of({ kind: "records", count: 1, shape: [values.length] }, Float32Array.from(values));
const copyOf = (data) => [...data];

async function pipelineOn(...devices) {
  const pipeline = await openPipeline({ devices });
  onTestFinished(() => pipeline.close());
  return pipeline;
}

/** `run` also gets the device's id. */
function operation(takes, run, more = {}) {
  const prepare = ({ tuner }) => ({ run: (buffers, scalars) => run(buffers, scalars, tuner.device.id), ...more });
  const kinds = Object.fromEntries(Object.entries(takes).map(([name, access]) => [name, [access, "records"]]));
  return { name: "test", takes: kinds, strategies: [{ name: "plain", refusal: () => undefined, prepare }] };
}

describe("on two devices", () => {
  needsDevice("c");

  test("any tasks give what they would one after another", async () => {
    const pipeline = await pipelineOn("c", "js");
    const changes = {
      write: (_, from) => from + 1,
      update: (to, from) => (3 * to + from) % 1009,
      add: (to, from) => to + (from % 7),
    };
    const operations = Object.entries(changes).map(([access, change]) =>
      operation({ to: access, from: "read" }, async ({ to, from }, { wait }) => {
        const before = from[0];
        if (wait) await setTimeout(1);
        expect(from[0]).toBe(before);
        to[0] = change(to[0], before);
      }),
    );
    const tasks = fc.array(fc.tuple(fc.nat(2), fc.nat(2), fc.nat(1), fc.nat(1)), { maxLength: 14, size: "max" });
    const check = async (steps) => {
      const [payloads, values] = [
        [records(1), records(2), records(3)],
        [1, 2, 3],
      ];
      for (const [kind, to, offset, wait] of steps) {
        const from = (to + 1 + offset) % 3;
        pipeline.submit(operations[kind], { to: payloads[to], from: payloads[from] }, { wait });
        values[to] = Object.values(changes)[kind](values[to], values[from]);
      }
      expect((await Promise.all(payloads.map((each) => pipeline.read(each, copyOf)))).flat()).toEqual(values);
    };
    await fc.assert(fc.asyncProperty(tasks, check), { seed: 1, numRuns: 30 });
    expect(new Set(pipeline.activities.map(({ device }) => device))).toEqual(new Set(["c", "js"]));
  });

  test("a task goes where it would finish first: to the quick device, until that has a queue", {
    tags: ["slow"],
  }, async () => {
    const [pipeline, places] = [await pipelineOn("c", "js"), []];
    const work = operation({}, (_, __, device) => setTimeout(device === "js" ? 10 : 80, places.push(device)));
    for (let task = 0; task < 8; task++) await pipeline.submit(work, {});
    expect(places.splice(0)).toEqual(["c", "c", "js", "js", "js", "js", "js", "js"]);
    await Promise.all(Array.from({ length: 40 }, () => pipeline.submit(work, {})));
    expect(places.filter((device) => device === "c").length).toSatisfy((count) => count > 0 && count < 20);
  });

  test.each([
    [true, 1],
    [false, 2],
  ])("while one is tuning (%s), at most %i run on the host's cores", async (isTuning, most) => {
    const [pipeline, running] = [await pipelineOn("c", "js"), { now: 0, most: 0 }];
    const run = async () => {
      running.most = Math.max(running.most, ++running.now);
      await setTimeout(3);
      running.now--;
    };
    const work = operation({}, run, { isTuning: () => isTuning });
    for (let task = 0; task < 4; task++) await pipeline.submit(work, {});
    await Promise.all(Array.from({ length: 20 }, () => pipeline.submit(work, {})));
    expect(running.most).toBe(most);
  });

  test("each device takes the first strategy that does not refuse", async () => {
    const pipeline = await pipelineOn("c", "js");
    const strategy = (name, refusal) => ({ name, refusal, prepare: () => ({ run() {} }) });
    const strategies = [
      strategy("small", (_, { data }) => (data.shape[0] > 1 ? "it is long" : undefined)),
      strategy("any", onlyOn("js")),
    ];
    const work = { name: "test", takes: { data: ["read", "records"] }, strategies };
    for (const data of [records(1), records(1, 2)]) await pipeline.submit(work, { data });
    expect(pipeline.activities).toMatchObject([
      { strategy: "small", device: "c" },
      { strategy: "any", device: "js" },
    ]);
    const alone = await pipelineOn("c");
    expect(() => alone.submit(work, { data: records(1, 2) })).toThrow(
      "Not small on c: it is long. Not any on c: it runs on js.",
    );
  });

  test("data of the wrong kind or shape is refused at once", async () => {
    const [pipeline, src] = [await pipelineOn("c"), Payload.of({ kind: "images", count: 2, shape: [4, 6] })];
    const dst = Payload.of({ kind: "spectra", count: 2, shape: [4, 6] });
    expect(dst.physical).toEqual({ type: "float32", bytes: 2 * 4 * 4 * 8, partsOn: [] });
    expect(() => pipeline.submit(inverseTransform, { src, dst })).toThrow("src must be spectra, not 2 images of 4 x 6");
    expect(() => pipeline.submit(fourierTransform, { src, dst: dst.as({ count: 1 }) })).toThrow(
      "dst must be 2 spectra of 4 x 6",
    );
    expect(() => pipeline.submit(fourierTransform, { src })).toThrow("it needs dst");
    expect(() => src.as({ count: 3 })).toThrow("do not fit");
  });

  test("a failure reaches what depends on it, and nothing else", async () => {
    const [pipeline, spoilt, sound] = [await pipelineOn("c"), records(1), records(2)];
    pipeline.submit(
      operation({ spoilt: "write" }, () => Promise.reject(new Error("broken"))),
      { spoilt },
    );
    await expect(pipeline.read(spoilt, copyOf)).rejects.toThrow("broken");
    expect(await pipeline.read(sound, copyOf)).toEqual([2]);
    await expect(pipeline.finish()).rejects.toThrow("broken");
  });

  test("a C function is an operation", { tags: ["slow"] }, async () => {
    const file = folderWith({ "scale.c": "void scale(float *x, int n, float by) { while (n--) x[n] *= by; }" })(
      "scale.c",
    );
    const sizes = ({ x }) => ({ n: x.shape[0] });
    const scale = cOperation({
      name: "scale",
      file,
      takes: { x: ["update", "records"] },
      sizes,
      scalars: { by: "float" },
    });
    const [pipeline, x] = [await pipelineOn("c"), records(1, 2)];
    expect(() => pipeline.submit(scale, { x })).toThrow("scale needs a number for by");
    for (const by of [2, 0.25]) pipeline.submit(scale, { x }, { by });
    expect(await pipeline.read(x, copyOf)).toEqual([0.5, 1]);
  });
});
