import { spawnSync } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import Ajv from "ajv";
import {
  efficiencyOf,
  exportSuiteProblem,
  loadProblem,
  measurePeaks,
  suiteKernels,
  suiteProblem,
  tune,
} from "kernelsmith";
import { describe, expect, test } from "vitest";
import { cli, folderWith } from "../support/files.js";
import { inProject, needsDevice, needsPython, python } from "../support/needs.js";
import { statusesOf } from "../support/problems.js";

const kernels = await suiteKernels();
const json = async (words, options?) => JSON.parse((await cli([...words, "--json"], options)).stdout);

test("the suite is listed, and a kernel described", { tags: ["slow"] }, async () => {
  expect((await json(["suite"])).kernels.map(({ name }) => name)).toHaveLength(23);
  expect((await cli(["suite", "gemm", "--device", "c"])).stdout).toMatch(/gemm\.c\n[\s\S]*PANELS +2 4 8 16/);
  expect(await json(["space", "kmeans"])).toMatchObject({ valid: 1536 });
});

test("a kernel is tuned by its name, even beside a folder of that name", { tags: ["slow"] }, async () => {
  const path = folderWith();
  mkdirSync(path("reduction"));
  const { best, results, efficiency } = await json(["tune", "reduction", "--size", "small", "--device", "c"], {
    cwd: path(),
  });
  expect([results.length, best.metrics.gbps, efficiency]).toEqual([12, (4 * 20_011) / best.timeMs / 1e6, undefined]);
});

test.each([
  [["tune", "gem"], /no kernel gem\. Did you mean gemm\?/],
  [["tune", "bessel", "--device", "c"], /bessel does not run on c, but on opencl, cuda, emulator/],
  [["tune", "gemm", "--size", "large"], /small, full, or numbers/],
  [["tune", "gemm", "--size", "q=1"], /the size of gemm.* q/],
  [["tune", "gemm", "--size", "n=0.5"], /n must be a whole number/],
  [["tune", "gemm", "--size", "m=1000000,n=1000000"], /4 GiB/],
  [["tune", inProject("examples/stencil/stencil.json"), "--size", "small"], /--size is for the suite/],
  [["tune", inProject("examples/stencil/stencil.json"), "--efficiency"], /needs work/],
  [["suite", "co-clustering", "--t1", "never.json"], /several launches/],
  [["suite", "hotspot", "--t1", "never.json", "--size", "width=9,height=9,steps=40"], /as one launch/],
  [["tune", "nbody", "--size", "n=1000000"], /reference would take/],
  [["suite", "gemm", "--t1", "never.cl"], /ends in \.json/],
])("%j is refused", async (words, message) => {
  const cwd = folderWith()();
  expect(await cli(words, { cwd })).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
  expect(readdirSync(cwd)).toEqual([]);
});

test("efficiency is the share of the nearer peak", async () => {
  const peaks = { bytesPerSecond: 1e9, readBytesPerSecond: 1e9, flopsPerSecond: 1e10 };
  const of = async (name, size, best) => efficiencyOf(await suiteProblem(name, { size }), best, peaks);
  expect(await of("reduction", { n: 1000 }, { timeMs: 0.008 })).toEqual({ share: 0.5, of: "bandwidth" });
  expect(await of("gemm", { m: 10, n: 10, k: 50 }, { timeMs: 0.004 })).toEqual({ share: 0.25, of: "arithmetic" });
  const mixed = await of("bessel", { n: 1000 }, { timeMs: 0.016, metrics: { memory: 4000 } });
  expect(mixed).toEqual({ share: 0.25, of: "bandwidth" });
});

describe.each(["c", "opencl", "webgpu"])("the peaks of %s", { tags: ["slow"] }, (device) => {
  needsDevice(device);

  test("are stored, and rate a winner", async () => {
    const peaks = await measurePeaks(device);
    const { best, efficiency } = await json([
      "tune",
      "gemm",
      "--size",
      "m=64,n=64,k=64",
      "--device",
      device,
      "--budget",
      "2",
    ]);
    expect(efficiency.peaks).toEqual(peaks);
    expect(efficiency.share).toBeCloseTo((1e9 * best.metrics.gflops) / peaks.flopsPerSecond, 9);
  });
});

describe("as T1", { tags: ["slow"] }, () => {
  needsDevice("opencl");
  needsPython();
  const exportable = kernels.filter(({ name }) => name !== "co-clustering");

  test.each(exportable)("$name is valid, stands alone and checks its results", async ({ name }) => {
    const path = folderWith();
    const [file, ...others] = await exportSuiteProblem(name, path("my $& problem.json"), { size: "small" });
    const library = join(dirname(python), "../lib");
    const schema = join(
      library,
      readdirSync(library)[0],
      "site-packages/kernel_tuner/schema/T1/1.0.0/input-schema.json",
    );
    const validate = new Ajv({ strict: false }).compile(JSON.parse(readFileSync(schema, "utf8")));
    validate(JSON.parse(readFileSync(file, "utf8")));
    expect(validate.errors).toBe(null);
    expect(readdirSync(path())).toHaveLength(others.length + 1);
    expect(readFileSync(path("my $& problem.suite.cl"), "utf8")).not.toMatch(/#include (<kernelsmith|")/);
    const tuning = await tune(await loadProblem(file), { budget: 2 });
    expect([tuning.checked, ...statusesOf(tuning)]).toEqual([true, "ok", "ok"]);
  });

  test.each(["c", "webgpu", "emulator"])("the source for %s too", async (device) => {
    const [file] = await exportSuiteProblem("convolution", folderWith()("it.json"), { size: "small", device });
    expect(statusesOf(await tune(await loadProblem(file), { device, budget: 2 }))).toEqual(["ok", "ok"]);
  });

  test.each(["gemm", "reduction", "dedispersion", "black-scholes"])("Kernel Tuner runs %s", async (name) => {
    const path = folderWith();
    await cli(["suite", name, "--t1", path("it.json"), "--no-data", "--size", "small"]);
    const run = spawnSync(python, [inProject("test/suite/run-in-kernel-tuner.py"), path("it.json")], {
      encoding: "utf8",
      cwd: path(),
    });
    expect(run.status, run.stderr).toBe(0);
    expect(JSON.parse(run.stdout.trim().split("\n").at(-1))).toEqual([expect.any(Number), expect.any(Number)]);
  });
});
