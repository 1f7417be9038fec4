import { defineProblem, i32, input, inspect, local, output, readResults, scratch, symbol, tune } from "kernelsmith";
import { describe, expect, test } from "vitest";
import { transposition } from "../../examples/gpu/transpose.js";
import { cli, folderWith } from "../support/files.js";
import { gpuProblem } from "../support/gpu.js";
import { accessTo, kindsOf } from "../support/inspection.js";
import { inProject, needsCudaToolkit, needsDevice } from "../support/needs.js";

needsDevice("emulator");

const EXAMPLE = inProject("examples/gpu/transpose.ts");

test("the source is shown with its notes, worst first, each with a cure", { tags: ["slow"] }, async () => {
  const { stdout, status } = await cli(["inspect", EXAMPLE, "--set", "TILED=1,BARRIER=0", "--gpu", "1.3"]);
  expect(status).toBe(0);
  expect(stdout.match(/^\d\. .*(?= {2})/gm)).toEqual([
    "1. error: race",
    "2. slow: partition-camping",
    "3. slow: bank-conflict",
  ]);
  expect(stdout.match(/Cure: /g)).toHaveLength(3);
  expect(stdout).toMatch(/│ +tile\[y\]\[x\] = .* · load in: 4 sectors in 2 transactions, 100% used/);
  expect(stdout).toMatch(/^Modelled for NVIDIA GeForce GTX 280.*^Occupancy: 100%.*^Roofline: /ms);
});

test("a T1 file in a folder with spaces and accents, whose kernel prints and includes", {
  tags: ["slow"],
}, async () => {
  const path = folderWith({
    "my café/copy.cu":
      '\ufeff#include "step.h"\r\n__global__ void copy(float *y) {\r\n  printf("\x1b[2J");\r\n  put(y);\r\n}\r\n',
    "my café/step.h": "__device__ void put(float *y) {\n  y[STEP * threadIdx.x] = 1;\n}",
    "my café/copy.json": {
      ConfigurationSpace: { TuningParameters: [{ Name: "STEP", Type: "int", Values: "[1, 8]" }] },
      KernelSpecification: {
        ...{
          Language: "CUDA",
          KernelName: "copy",
          KernelFile: "copy.cu",
          GlobalSize: { X: "1" },
          LocalSize: { X: "256" },
        },
        Arguments: [{ Name: "y", Type: "float", MemoryType: "Vector", Size: 1024, FillType: "Constant", FillValue: 0 }],
      },
    },
  });
  const { accesses, findings } = JSON.parse(
    (await cli(["inspect", path("my café/copy.json"), "--set", "STEP=8", "--json"])).stdout,
  );
  expect(accesses).toMatchObject([
    { file: path("my café/step.h"), line: 2, space: "global", kind: "store", sectorsPerRequest: 32 },
  ]);
  expect(findings.map(({ kind, line }) => [kind, line])).toEqual([
    ["out-of-bounds", 2],
    ["uncoalesced", 2],
  ]);
  expect((await cli(["inspect", path("my café/copy.json")])).stdout).not.toContain("\x1b");
});

test.each([
  [["--set", "TILD=1"], /no parameter TILD. Did you mean TILED\?/],
  [["--set", "ROWS=5"], /ROWS has no value 5. Its values are 8, 4, 16/],
  [["--set", "TILED=0,PAD=1"], /no valid configuration has TILED=0 PAD=1/],
  [["--set", "TILED"], /NAME=VALUE/],
  [["--gpu", "voodoo"], /no GPU profile voodoo/],
  [["--groups", "0"], /groups must be a whole number/],
])("%j is refused", async (words, message) => {
  expect(await cli(["inspect", EXAMPLE, ...words])).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(message),
  });
});

test("parameters that are not set give way to the constraints", { tags: ["slow"] }, async () => {
  expect((await inspect(transposition(64), { set: { PAD: 1 }, registers: 8 })).configuration).toMatchObject({
    TILED: 1,
    PAD: 1,
  });
});

test("a kernel that does not compile gives the compiler's message", async () => {
  const problem = gpuProblem("cuda", "__global__ void run() {\n  oops();\n}", {}, { threads: 1 });
  await expect(inspect(problem)).rejects.toThrow(/does not compile.*:2:3: error: 'oops'/s);
});

test("OpenCL has local and constant arguments, and CUDA symbols", { tags: ["slow"] }, async () => {
  const weights = new Float32Array(64);
  const opencl = `kernel void run(global float *y, constant float *w, local float *s) {
    const int t = get_local_id(0);
    s[4 * t] = w[t];
    barrier(CLK_LOCAL_MEM_FENCE);
    y[t] = s[0];
  }`;
  const launch = { threads: 64, group: 64 };
  const seen = await inspect(
    gpuProblem(
      "opencl",
      opencl,
      { y: output(Float32Array, 64), w: input(weights), s: local(Float32Array, 256) },
      launch,
    ),
  );
  expect(kindsOf(seen)).toEqual(["constant-conflict", "bank-conflict"]);
  expect(accessTo(seen, "s", "store")).toMatchObject({
    line: 3,
    space: "shared",
    bankConflictWays: 4,
    sectorsPerRequest: null,
  });

  const cuda = "__constant__ int step[1];\n__global__ void run(float *y) { y[step[0] * threadIdx.x] = 1; }";
  const { accesses } = await inspect(
    gpuProblem("cuda", cuda, { y: output(Float32Array, 128), step: symbol(Int32Array.of(2)) }, launch),
  );
  expect(accesses).toMatchObject([{ space: "constant", transactionsPerRequest: 1 }, { sectorsPerRequest: 8 }]);
});

test("in a composition, a kernel sees what the earlier ones wrote", { tags: ["slow"] }, async () => {
  const source = `__global__ void plan(int *at, int step) { at[threadIdx.x] = step * threadIdx.x; }
    __global__ void scatter(float *y, const int *at) { y[at[threadIdx.x]] = 1; }`;
  const problem = defineProblem({
    kernels: {
      plan: { source, language: "cuda", entry: "plan" },
      scatter: { source, language: "cuda", entry: "scatter" },
    },
    parameters: { STEP: [4] },
    args: { y: output(Float32Array, 128), at: scratch(Int32Array, 32) },
    host(host, p) {
      host.launch("plan", ["at", i32(p.STEP)], { threads: 32 });
      host.launch("scatter", ["y", "at"], { threads: 32 });
    },
  });
  expect((await inspect(problem)).kernel).toBe("plan");
  expect(accessTo(await inspect(problem, { kernel: "scatter" }), "y").sectorsPerRequest).toBe(16);
});

test("counter-guided search gets modelled counters, which are stored as such", { tags: ["slow"] }, async () => {
  const { results, journal } = await tune(transposition(128), {
    device: "emulator",
    strategy: "counter-guided",
    budget: 4,
  });
  // The defaults come first, before the strategy is asked.
  const { counters, configuration } = results.find((result) => result.counters);
  expect(Object.keys(counters).every((name) => name.startsWith("modelled_"))).toBe(true);
  expect(counters).toMatchObject({
    modelled_l2_read_transactions: 2048,
    modelled_l2_write_transactions: configuration.TILED ? 2048 : 16384,
  });
  const path = folderWith();
  await cli(["convert", journal, path("results.csv")]);
  expect(readResults(path("results.csv")).results.find((result) => result.counters).counters).toEqual(counters);
  expect((await cli(["show", journal])).stdout).toMatch(/It has \d+ modelled counters/);
});

describe("with NVRTC", () => {
  needsCudaToolkit();

  test("registers limit occupancy, and spills are found", async () => {
    const source = `__global__ void run(float *y) {
      float held[100];
      for (int i = 0; i < 100; i++) held[i] = y[threadIdx.x + 256 * i];
      __syncthreads();
      for (int i = 0; i < 100; i++) y[threadIdx.x + 256 * i] = held[99 - i];
    }`.replaceAll("for (", '_Pragma("unroll") for (');
    const look = (options) =>
      inspect(
        gpuProblem("cuda", source, { y: output(Float32Array, 25600) }, { threads: 256, group: 256 }, { options }),
      );
    const [free, capped] = await Promise.all([look([]), look(["-maxrregcount=32"])]);
    expect(free.occupancy).toMatchObject({ share: 0.25, limitedBy: ["registers"] });
    expect([kindsOf(free), kindsOf(capped)]).toEqual([["occupancy"], ["spill"]]);
  });
});
