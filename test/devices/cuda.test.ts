// NVRTC and nvcc here are NVIDIA's own. The driver is a stand-in, so no kernel in this file runs on a GPU.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { CU, FUNCTIONS } from "../../dist/devices/cuda/driver.js";
import { cli, folderWith, linesOf } from "../support/files.js";
import { buildAgainstCuda, standInDriver } from "../support/gpu.js";
import { cudaToolkit, inProject, needsCudaToolkit } from "../support/needs.js";

needsCudaToolkit();

const SOURCE = `#include <stdint.h>
#include <cmath>
#include <cuda_fp16.h>
#include "range.h"
namespace demo {
__constant__ float shift[2];
template <int FACTOR> __global__ void scale(float *y, const float *x, Range range) {
  __shared__ float tile[256];
  const int32_t at = blockIdx.x * blockDim.x + threadIdx.x;
  tile[threadIdx.x % 256] = __half2float(__float2half(std::fabs(x[(uint)at])));
  __syncthreads();
#pragma unroll loop_unroll_factor
  for (int i = at; i < range.count; i += gridDim.x * blockDim.x) y[i] = 2 * tile[i % 256] + shift[1];
}
}`;

/** Tunes on the stand-in. `changes` is the text of members that replace the problem's. */
async function tuned(changes, env, source = SOURCE, words = []) {
  const path = folderWith({
    "my kernels/scale.cu": source,
    "my kernels/more/range.h": "struct Range { char first; long long count; };",
    "problem.mjs": `import { defineProblem, i8, i64, input, local, output, scratch, struct, symbol } from "${inProject("dist/index.js")}";
const x = Float32Array.from({ length: 2048 }, (_, at) => at);
const kernel = { file: new URL("my kernels/scale.cu", import.meta.url), entry: "demo::scale<SCALE>" };
const args = { y: output(Float32Array, 2048), x: input(x), range: struct({ first: i8(0), count: i64(2048) }), shift: symbol(Float32Array.of(0, 5)) };
const plain = { SCALE: [2], GROUP: [64], loop_unroll_factor: [0] };
export default defineProblem({ kernel, args, parameters: plain, options: ["-O3", "-std=c++17", "-I", "more", "-arch=native", "--fmad", "false", "-gencode", "arch=compute_80,code=sm_80"],
  launch: (p) => ({ threads: [2048, 2], group: [p.GROUP, 1] }), reference: () => ({ y: x.map((each) => 2 * each + 5) }), ${changes} });`,
  });
  const log = path("log");
  const { stdout, stderr, status } = await cli(
    ["tune", path("problem.mjs"), "--strategy", "exhaustive", "--json", ...words],
    {
      env: { ...env, STAND_IN_LOG: log },
    },
  );
  return { status, stderr, log: linesOf(log).map((line) => line.split(" ")), ...(stdout && JSON.parse(stdout)) };
}

test("every symbol, signature and constant is that of cuda.h", () => {
  const kinds = (parameters) =>
    parameters.split(", ").map((type) => (type.includes("*") ? "p8" : ({ int: "i4", uint32_t: "i4" }[type] ?? "i8")));
  const program = `#include <cuda.h>
#include <cstdio>
#include <type_traits>
template <class... T> void show(const char *symbol, CUresult (*)(T...)) {
  printf("%s", symbol), (printf(" %c%zu", std::is_pointer_v<T> ? 'p' : std::is_floating_point_v<T> ? 'f' : 'i', sizeof(T)), ...), puts("");
}
#define TEXT(name) #name
#define SHOW(name) show(TEXT(name), (decltype(&name))nullptr);
int main() {
  ${Object.keys(FUNCTIONS)
    .map((name) => `SHOW(${name})`)
    .join("\n")}
  ${Object.keys(CU)
    .map((name) => `printf("%d\\n", ${name.startsWith("ERROR") ? "CUDA" : "CU"}_${name});`)
    .join("\n")}
}`;
  const ours = Object.values(FUNCTIONS).map(([symbol, parameters]) => [symbol, ...kinds(parameters)].join(" "));
  const theirs = String(execFileSync(buildAgainstCuda(program, "show")));
  expect(theirs.trim().split("\n")).toEqual([...ours, ...Object.values(CU).map(String)]);
});

describe("on a stand-in for the driver", () => {
  let env: Record<string, string>;
  beforeAll(() => {
    env = standInDriver();
  });

  test("devices are listed with their limits", async () => {
    const { devices } = JSON.parse((await cli(["devices", "--json"], { env })).stdout);
    expect(devices.filter(({ id }) => id.startsWith("cuda"))).toMatchObject([
      { id: "cuda:0", name: "Stand-in 100", driver: "CUDA 13.0, NVRTC 13.0", settings: { computeCapability: "8.0" } },
      {
        id: "cuda:1",
        cpu: false,
        limits: { groupSides: [1024, 512, 64], localBytes: 101376, memoryBytes: 40 * 2 ** 30 },
      },
    ]);
  });

  test("a template in a namespace is compiled, launched, checked and timed by events", { tags: ["slow"] }, async () => {
    const parameters = "parameters: { ...plain, GROUP: [128, 32, 1024], loop_unroll_factor: [0, 4] }";
    const { best, results, log } = await tuned(parameters, env, SOURCE, ["--device", "cuda:1"]);
    expect(best).toMatchObject({ configuration: { GROUP: 32 }, timeMs: 1 });
    expect(results.map(({ timeMs }) => timeMs)).toEqual([4, 4, 1, 1, null, null]);
    expect(results[4]).toMatchObject({
      status: "launch-error",
      message: expect.stringMatching(/1024 x 1 x 1 needs more registers/),
    });
    for (const { resources } of results)
      expect(resources).toMatchObject({ sharedBytes: 1024, spillBytes: 0, constantBytes: 8 });
    expect(results[1].resources.registers).toBeGreaterThan(8);
    expect(log.find(([, what]) => what === "launch").slice(2, 5)).toEqual([
      "_ZN4demo5scaleILi2EEEvPfPKf5Range",
      "16x2x1",
      "128x1x1",
    ]);
    // Processes that only compile take no memory on the GPU.
    expect(log.filter(([, what]) => what === "context").map(([, , device]) => device)).toEqual(["101"]);
  });

  test("a sticky error fails one candidate, and the next runs in a new process", async () => {
    const { results, log } = await tuned("parameters: { ...plain, SCALE: [13, 2] }", env);
    expect(results.map(({ status }) => status)).toEqual(["crash", "ok"]);
    expect(results[0].message).toContain("CUDA_ERROR_ILLEGAL_ADDRESS");
    const launches = log.filter(([, what]) => what === "launch");
    const strayed = launches.filter(([, , name]) => name.includes("Li13E")).map(([process]) => process);
    expect(strayed).not.toContain(launches.at(-1)[0]);
  });

  test("dynamic shared memory is asked for past 48 KiB, and refused past the device's", {
    tags: ["slow"],
  }, async () => {
    const changes =
      "parameters: { ...plain, BYTES: [64, 65536, 101000] }, args: { ...args, extra: (p) => local(Uint8Array, p.BYTES) }";
    const { results, log } = await tuned(changes, env);
    expect(results.map(({ status }) => status)).toEqual(["ok", "ok", "launch-error"]);
    expect(results[2].message).toBe("it needs 102024 bytes of shared memory; the device has 101376.");
    expect(log.flat()).toContain("shared=65536");
  });

  test("a composition's queues are streams", { tags: ["slow"] }, async () => {
    const changes = `kernel: undefined, launch: undefined, kernels: { scale: kernel }, args: { ...args, between: scratch(Float32Array, 2048) },
      host(host) { for (const queue of [1, 2]) host.queue(queue).launch("scale", ["between", "x", "range", "shift"], { threads: 2048, group: 64 });
        host.barrier(); host.copy("y", "between"); }`;
    const { results, log } = await tuned(changes, env);
    expect(results).toMatchObject([{ status: "ok" }]);
    expect(new Set(log.flat().filter((word) => word.startsWith("stream="))).size).toBe(2);
  });

  test("spills are recorded", { tags: ["slow"] }, async () => {
    const hungry = SOURCE.replace(
      "__syncthreads();",
      `float held[64];
      for (int i = 0; i < 64; i++) held[i] = x[at + 32 * i];
      __syncthreads();
      for (int i = 0; i < 64; i++) y[at + 32 * i] = held[i] * held[63 - i];`,
    );
    const [{ resources }] = (await tuned('options: ["-Imore", "-maxrregcount 24"]', env, hungry)).results;
    expect(resources.registers).toBe(24);
    expect(resources.spillBytes).toBeGreaterThan(100);
  });

  test.each([
    ["", SOURCE.replace("shift[1]", "shfit[1]"), "compile-error", /scale\.cu\(13\): error: identifier "shfit"/],
    ['kernel: { ...kernel, entry: "missing" }', SOURCE, "compile-error", /"missing" is undefined/],
    [
      "args: { ...args, range: i8(1) }",
      SOURCE,
      "launch-error",
      /range, is a value of 1 bytes, but the kernel takes a value of 16/,
    ],
    [
      "args: { ...args, other: args.shift }",
      SOURCE,
      "launch-error",
      /no __constant__ or __device__ variable named other/,
    ],
    ["args: { ...args, shift: symbol(x) }", SOURCE, "launch-error", /8192 bytes, but the kernel's variable holds 8/],
  ])("a mistake is named: %#", { tags: ["slow"] }, async (changes, source, status, message) => {
    expect((await tuned(changes, env, source)).results).toMatchObject([
      { status, message: expect.stringMatching(message) },
    ]);
  });

  test("nvcc serves where there is no NVRTC", { tags: ["slow"] }, async () => {
    const { results, stderr } = await tuned("", { ...env, KERNELSMITH_CUDA_COMPILER: join(cudaToolkit, "bin/nvcc") });
    expect(stderr).toContain("nvcc 13.0");
    expect(results).toMatchObject([{ status: "ok", resources: { sharedBytes: 1024 } }]);
  });

  test("a GPU that is newer than the compiler gets PTX, and an older driver its own event function", {
    tags: ["slow"],
  }, async () => {
    const { results, log } = await tuned("", standInDriver(["-DCAPABILITY=150", "-DOLD_EVENTS"]));
    expect(results).toMatchObject([{ status: "ok", timeMs: 2 }]);
    expect(log.flat()).toContain("ptx");
  });

  test.each([
    [[], { STAND_IN_HAS_NO_GPU: "1" }, /did not start: CUDA_ERROR_NO_DEVICE.*--device emulator/],
    [["-DDRIVER_VERSION=12040"], {}, /NVRTC 13.0 is newer than the driver/],
    [["-DCAPABILITY=61"], {}, /no longer builds for sm_61/],
    [[], { KERNELSMITH_CUDA_COMPILER: "/nowhere/libnvrtc.so" }, /nowhere.*does not load/],
  ])("what is missing is named: %#", { tags: ["slow"] }, async (flags, more, message) => {
    const only = { KERNELSMITH_CUDA_COMPILER: join(cudaToolkit, "lib/libnvrtc.so.13") };
    expect(await tuned("", { ...standInDriver(flags), ...only, ...more })).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(message),
    });
  });

  test("the self-test passes on the emulator, and fails on a driver that runs nothing", {
    tags: ["slow"],
  }, async () => {
    const { stdout, status } = await cli(["devices", "--self-test", "--json"], { env });
    const on = (id) => JSON.parse(stdout).checks.filter(({ device }) => device === id);
    expect(on("emulator").map(({ fault }) => fault)).toEqual(Array(7).fill(null));
    expect(on("cuda:0")[0].fault).toMatch(/^wrong-result/);
    expect(on("cuda:0").filter(({ fault }) => fault?.startsWith("compile-error"))).toEqual([]);
    expect(status).toBe(1);
  });
});
