import { readFileSync } from "node:fs";
import { defineProblem, findDevices, input, output, random, readResults, tune } from "kernelsmith";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { cli, folderWith } from "../support/files.js";
import { needsDevice } from "../support/needs.js";
import { exhaustive, range, reporting, statusesOf } from "../support/problems.js";

function copying(parameters, changes = {}) {
  const source =
    "__kernel void copy(__global float *y, __global const float *x) { int i = get_global_id(0); y[i] = x[i]; }";
  return defineProblem({
    kernel: { source, language: "opencl", entry: "copy" },
    parameters,
    launch: { threads: [64] },
    args: { y: output(Float32Array, 64), x: input(random(Float32Array, 64)) },
    reference: ({ x }) => ({ y: x }),
    ...changes,
  });
}

describe("one device that is named twice", () => {
  needsDevice("c");
  test("is one device", async () => {
    const tuning = await tune(reporting("3 - A", { A: range(3) }), { ...exhaustive, device: ["c", "c:all"] });
    expect(tuning).toMatchObject({ best: { configuration: { A: 2 } }, shares: { measured: { c: 3 }, final: "c" } });
  });
});

test.each([
  [["c", "opencl"], /the opencl device cannot run a kernel in c/],
  ["c,cc", /there is no device cc/],
  [[1], /device must be a name, or a list/],
])("devices %j are refused", async (device, message) => {
  await expect(tune(reporting("1", { A: [1] }), { device })).rejects.toThrow(message);
});

describe("PoCL as two identical devices and a different one", { tags: ["slow"] }, () => {
  needsDevice("opencl");
  let [twins, other] = [[], ""];
  beforeAll(async () => {
    process.env.POCL_DEVICES = "pthread pthread basic";
    const own = (await findDevices()).devices.filter(({ driver }) => driver.startsWith("Portable"));
    const isTwin = ({ name }) => own.filter((each) => each.name === name).length === 2;
    [twins, other] = [own.filter(isTwin).map(({ id }) => id), own.find((each) => !isTwin(each))?.id];
  });
  afterAll(() => {
    delete process.env.POCL_DEVICES;
  });

  test("the identical share one search and one journal, which either alone can resume", async () => {
    const problem = copying({ A: range(8) });
    const tuning = await tune(problem, { ...exhaustive, device: twins.join() });
    expect(tuning.results.map(({ configuration }) => configuration.A).sort()).toEqual(range(8));
    expect([Object.keys(tuning.shares.measured), tuning.others]).toEqual([twins, undefined]);
    const alone = await tune(problem, { ...exhaustive, device: twins[1] });
    expect(alone.results.map(({ reused }) => reused)).toEqual(range(8).map(() => true));
  });

  test("the different are tuned each for itself, with the other's results as a prior and one reference", async () => {
    const priors = [];
    const strategy = ({ space, random, priors: given }) => {
      priors.push(...given);
      const order = space.shuffled(random);
      return { ask: () => order.next().value, tell() {} };
    };
    let references = 0;
    const reference = ({ x }) => {
      references++;
      return { y: x };
    };
    const problem = copying({ B: range(10) }, { reference });
    const first = await tune(problem, {
      strategy: Object.assign(strategy, { learns: true }),
      device: [twins[0], other],
    });
    const [second] = first.others;
    expect(second.device).not.toBe(first.device);
    expect(second.journal).not.toBe(first.journal);
    for (const each of [first, second]) expect(statusesOf(each)).toEqual(range(10).map(() => "ok"));
    expect(new Set(priors.map(({ device }) => device))).toEqual(new Set([first.device, second.device]));
    expect(references).toBe(1);
  });

  test("observers never overlap", async () => {
    let [inside, most] = [0, 0];
    const observer = {
      minMs: 30,
      before() {
        most = Math.max(most, ++inside);
      },
      after: () => ({ inside: inside-- }),
    };
    const { results } = await tune(copying({ C: range(4) }), { ...exhaustive, device: twins, observers: [observer] });
    expect([most, ...results.map(({ metrics }) => metrics.inside)]).toEqual([1, 1, 1, 1, 1]);
  });

  test("a kernel of the suite is tuned on c and OpenCL by one command, with a file for each", async () => {
    const path = folderWith();
    const words = ["--device", "c", "--device", other, "--out", path("a.t4.json"), "--report", path("a.html")];
    const { status, stdout } = await cli(["tune", "gemm", "--size", "small", "--budget", "2", ...words]);
    expect(status).toBe(0);
    expect(stdout.match(/^(On |Best: )/gm)).toEqual(["On ", "Best: ", "On ", "Best: "]);
    const devices = ["a.t4.json", "a-2.t4.json"].map((name) => readResults(path(name)).device);
    expect(devices.map((name) => name.startsWith("basic"))).toEqual([false, true]);
    for (const name of devices) expect(readFileSync(path("a.html"), "utf8")).toContain(name);
  });
});
