import { execFileSync } from "node:child_process";
import fc from "fast-check";
import { gpuProfile, input, inspect, occupancyOf, output } from "kernelsmith";
import { describe, expect, test } from "vitest";
import { folderWith } from "../support/files.js";
import { buildAgainstCuda, gpuProblem } from "../support/gpu.js";
import { inspectLines, kindsOf } from "../support/inspection.js";
import { needsCudaToolkit, needsDevice } from "../support/needs.js";

const GPUS = ["1.0", "1.3", "2.0", "a100", "mi250x"];

describe("on the emulator", { tags: ["slow"] }, () => {
  needsDevice("emulator");

  // Transactions and sectors for a request on each of GPUS, worked out from the vendors' rules.
  const LOADS = {
    "x[t]": ["2 4", "2 4", "1 4", "1 4", "4 8"],
    "x[t + 1]": ["32 32", "3 7", "2 8", "2 5", "5 10"],
    "x[t ^ 1]": ["32 32", "2 4", "1 4", "1 4", "4 8"],
    "x[2 * t]": ["32 32", "2 8", "2 8", "2 8", "8 16"],
    "x[32 * t]": ["32 32", "32 32", "32 128", "32 32", "64 128"],
    "x[0]": ["32 32", "2 2", "1 4", "1 1", "1 2"],
    "t % 2 ? x[t] : 0": ["2 4", "2 4", "1 4", "1 4", "4 8"],
    "((const char *)x)[t]": ["32 32", "2 2", "1 4", "1 1", "1 2"],
    "((const double *)x)[t]": ["2 8", "2 8", "2 8", "2 8", "8 16"],
    "({ float4 v = ((const float4 *)x)[t]; v.x + v.y + v.z + v.w; })": ["4 16", "4 16", "4 16", "4 16", "16 32"],
    "({ float3 v = ((const float3 *)x)[t]; v.x + v.y + v.z; })": ["32 32", "4 12", "3 12", "3 12", "12 24"],
  };

  test.each([...GPUS.entries()])("global transactions: %i, %s", async (column, gpu) => {
    const { accesses } = await inspectLines(
      Object.keys(LOADS).map((load) => `y[i] += ${load};`),
      { gpu },
    );
    const costs = accesses
      .filter(({ array }) => array === "x")
      .map((each) => `${each.transactionsPerRequest} ${each.sectorsPerRequest}`);
    expect(Object.fromEntries(Object.keys(LOADS).map((load, row) => [load, costs[row]]))).toEqual(
      Object.fromEntries(Object.entries(LOADS).map(([load, row]) => [load, row[column]])),
    );
  });

  // Ways on 1.3 and on an A100.
  const SHARED = {
    "s[t]": [1, 1],
    "s[2 * t]": [2, 2],
    "s[3 * t]": [1, 1],
    "s[24 * t]": [8, 8],
    "s[7]": [1, 1],
    "s[t / 8]": [2, 1],
    "s[t / 16 * 32]": [1, 2],
    "((char *)s)[t]": [4, 1],
    "((double *)s)[t]": [2, 1],
    "((double *)s)[2 * t]": [4, 2],
  };

  test.each([...["1.3", "a100"].entries()])("banks, with broadcast: %i, %s", async (column, gpu) => {
    const lines = [
      "__shared__ __align__(16) float s[2048]; s[t] = 0; __syncthreads();",
      ...Object.keys(SHARED).map((load) => `y[i] += ${load};`),
    ];
    const { accesses } = await inspectLines(lines, { gpu });
    const loads = accesses.filter(({ array, kind }) => array === "s" && kind === "load");
    expect(loads.map(({ bankConflictWays }) => bankConflictWays)).toEqual(
      Object.values(SHARED).map((ways) => ways[column]),
    );
  });

  test("the members of an aligned vector move together, and those of a plain struct do not", async () => {
    const source = `struct Plain { float x, y, z, w; };
      __global__ void run(float *y, const float4 *v, const Plain *p) { const int t = threadIdx.x;
        y[t] = v[t].x + v[t].y + v[t].z + v[t].w;
        y[t] = p[t].x + p[t].y + p[t].z + p[t].w; }`;
    const args = { y: output(Float32Array, 32), v: input(Float32Array, 128), p: input(Float32Array, 128) };
    const { findings } = await inspect(gpuProblem("cuda", source, args, { groups: 1, group: 32 }), { registers: 10 });
    expect(findings.map(({ kind, line }) => [kind, line])).toEqual([["uncoalesced", 4]]);
  });

  test("an access in a helper is told apart by its caller", async () => {
    const { findings } = await inspectLines([
      "auto at = [&](int k) { return x[k]; };",
      "y[i] = at(i);",
      "y[i] += at(32 * i);",
    ]);
    expect(findings).toMatchObject([{ kind: "uncoalesced", line: 2, related: { line: 4 } }]);
  });

  test.each([
    ["cuda", "__constant__ const float table[32] = {1, 2};\n__global__ void run(float *y) { int t = threadIdx.x;"],
    ["opencl", "constant float table[32] = {1, 2};\nkernel void run(global float *y) { int t = get_local_id(0);"],
  ])("a constant table is traced in %s", async (language, head) => {
    const source = `${head}\ny[t] = table[t + 1]; }`;
    const problem = gpuProblem(language, source, { y: output(Float32Array, 32) }, { groups: 1, group: 32 });
    expect(kindsOf(await inspect(problem, { registers: 10 }))).toEqual(
      expect.arrayContaining(["out-of-bounds", "constant-conflict"]),
    );
  });

  test("a profile is a data file", async () => {
    const { id: _, ...a100 } = gpuProfile("sm_80");
    const path = folderWith({
      "my card.json": { ...a100, name: "Mine", global: { ...a100.global, sectorBytes: 128 } },
    });
    const seen = await inspectLines(["y[i] = x[32 * t];"], { gpu: path("my card.json") });
    expect(seen.gpu).toEqual({ id: "my card", name: "Mine" });
    expect(seen.accesses[0].sectorsPerRequest).toBe(128);
  });
});

test("a wrong profile is refused by name", () => {
  const { id: _, ...a100 } = gpuProfile();
  const path = folderWith({ "warp.json": { ...a100, warp: 48 }, "cut.json": '{ "version": 1,' });
  expect(() => gpuProfile("a10")).toThrow(/no GPU profile a10. Did you mean a100\?.*gtx280 \(1.3\)/);
  expect(() => gpuProfile(path("warp.json"))).toThrow(/warp.json: warp: .*32/);
  expect(() => gpuProfile(path("cut.json"))).toThrow(/cut.json: not valid JSON at line 1/);
});

test.each([
  ["card.JSON", "card"],
  ["cc8.0", "cc8.0"],
])("the profile in %s is called %s", (file, name) => {
  const { id: _, ...profile } = gpuProfile("a100");
  expect(gpuProfile(folderWith({ [file]: JSON.stringify(profile) })(file)).id).toBe(name);
});

test.each([
  // The programming guide's example: two groups of 512 threads fit at 16 registers, and one at 17.
  ["1.3", { threads: 512, registers: 16 }, 2, ["warps", "registers"]],
  ["1.3", { threads: 512, registers: 17 }, 1, ["registers"]],
  ["1.0", { threads: 256, registers: 11 }, 2, ["registers"]],
  ["1.0", { threads: 1024 }, 0, ["warps"]],
  ["2.0", { threads: 64, sharedBytes: 1024 }, 8, ["groups"]],
  ["mi250x", { threads: 256, registers: 96 }, 5, ["registers"]],
])("on %s, %j gives %i groups", (gpu, demand, groups, limitedBy) => {
  expect(occupancyOf(demand, gpuProfile(gpu))).toMatchObject({ groups, limitedBy });
});

describe("beside cuda_occupancy.h", () => {
  needsCudaToolkit();

  // These are the properties that the driver reports. The header knows the units of allocation and the limit on groups.
  const CARDS = { a100: [8, 0, 2048, 167936], rtx4090: [8, 9, 1536, 102400], h100: [9, 0, 2048, 233472] };

  test("occupancy and its limits agree", () => {
    const program = buildAgainstCuda(
      `#include <cuda_occupancy.h>
#include <cstdio>
int main() {
  cudaOccDeviceProp card;
  cudaOccFuncAttributes kernel;
  cudaOccDeviceState state;
  cudaOccResult result;
  int threads;
  size_t shared;
  while (scanf("%d %d %d %zu %d %d %zu", &card.computeMajor, &card.computeMinor, &card.maxThreadsPerMultiprocessor, &card.sharedMemPerMultiprocessor, &threads, &kernel.numRegs, &shared) == 7) {
    card.maxThreadsPerBlock = kernel.maxThreadsPerBlock = 1024, card.regsPerBlock = card.regsPerMultiprocessor = 65536;
    card.warpSize = 32, card.numSms = 1, card.sharedMemPerBlock = 49152, card.reservedSharedMemPerBlock = 1024;
    kernel.maxDynamicSharedSizeBytes = card.sharedMemPerBlockOptin = card.sharedMemPerMultiprocessor - 1024;
    kernel.shmemLimitConfig = FUNC_SHMEM_LIMIT_OPTIN, kernel.numBlockBarriers = 1;
    if (cudaOccMaxActiveBlocksPerMultiprocessor(&result, &card, &kernel, &state, threads, shared)) return 1;
    printf("%d %u\\n", result.activeBlocksPerMultiprocessor, result.limitingFactors & 15);
  }
}`,
      "occupancy",
    );
    const demands = fc.record({
      gpu: fc.constantFrom(...Object.keys(CARDS)),
      threads: fc.integer({ min: 1, max: 1100 }),
      registers: fc.oneof(fc.integer({ min: 1, max: 48 }), fc.integer({ min: 1, max: 255 })),
      sharedBytes: fc.oneof(fc.nat(9000), fc.nat(240_000)),
    });
    const cases = fc.sample(demands, { seed: 1, numRuns: 5000 });
    const input = cases
      .map(({ gpu, threads, registers, sharedBytes }) => [...CARDS[gpu], threads, registers, sharedBytes].join(" "))
      .join("\n");
    const profiles = Object.fromEntries(Object.keys(CARDS).map((name) => [name, gpuProfile(name)]));
    const ours = cases.map((each) => {
      const { groups, limitedBy } = occupancyOf(each, profiles[each.gpu]);
      return `${groups} ${limitedBy.reduce((bits, limit) => bits | { warps: 1, registers: 2, shared: 4, groups: 8 }[limit], 0)}`;
    });
    expect(ours).toEqual(String(execFileSync(program, { input })).trim().split("\n"));
  });
});
