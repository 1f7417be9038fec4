import { describe, expect, test } from "vitest";
import { inspectLines } from "../support/inspection.js";
import { needsDevice } from "../support/needs.js";

needsDevice("emulator");

const errorsIn = async (lines, options?) =>
  (await inspectLines(lines, options)).findings.filter(({ severity }) => severity === "error");
const expected = (errors) =>
  errors.map(([kind, line, message]) => ({ kind, line, message: expect.stringMatching(message) }));
const TILE = "__shared__ float s[64];";

test("every stray access is reported, however far it goes, and none does harm", { tags: ["slow"] }, async () => {
  const lines = [
    `${TILE} s[t] = 1; __syncthreads();`,
    "y[i] = x[i - 1];",
    "y[8192 - 127 + i] = 2;",
    "y[i] = x[i + 2000000000];",
    "y[i] = s[t + 1];",
    "s[-1 - t] = 3;",
    "extern __shared__ float none[]; none[t] = 4;",
    "atomicAdd(y + 9000, 1.0f);",
    "if (t == 1) *(float *)(size_t)a = 5;",
    "if (t == 2) y[n * (1ll << 40)] = 6;",
    "if (t == 3) y[i] = s[0] == 1 ? x[0] : x[-1];",
  ];
  expect(await errorsIn(lines)).toMatchObject(
    expected([
      ["out-of-bounds", 3, /^Thread 0 of group 0 reads x\[-1\], but x has 8192 elements/],
      ["out-of-bounds", 4, /^Thread 63 of group 1 writes y\[8192\]/],
      ["out-of-bounds", 5, /x\[2000000000\]/],
      ["out-of-bounds", 6, /Thread 63 .* bytes 256 to 259 of s, which has 256/],
      ["out-of-bounds", 7, /writes bytes -4 to -1 of s/],
      ["out-of-bounds", 8, /of dynamic shared memory, which has 0/],
      ["out-of-bounds", 9, /updates y\[9000\]/],
      ["out-of-bounds", 10, /null pointer/],
      ["out-of-bounds", 11, /in no array/],
    ]),
  );
});

test("a sample has the first and the last group", { tags: ["slow"] }, async () => {
  const launch = { groups: [500, 300], group: [8, 8] };
  const lines = [
    "if (blockIdx.x == 499 && blockIdx.y == 0) y[-1] = 0;",
    "if (blockIdx.x + blockIdx.y == 798) y[-2] = 0;",
    "y[t] = 0;",
  ];
  const { findings, launch: traced, accesses } = await inspectLines(lines, { launch });
  expect(findings.map(({ line }) => line)).toEqual([2, 3]);
  expect(traced.tracedGroups).toBe(16);
  expect(accesses[0].requests).toBe(2 * 500 * 300);
});

describe.each([
  [
    "a read after a write, within a warp",
    [TILE, "s[t] = t;", "y[i] = s[t ^ 1];"],
    [["race", 4, /reads .* writes on line 3/]],
  ],
  [
    "a write after a read, in a loop",
    [TILE, "for (int k = 0; k < 2; k++) {", "s[t] = k; __syncthreads();", "y[i] += s[63 - t]; }"],
    [["race", 5, /reads .* writes on line 4/]],
  ],
  [
    "writes of different values",
    [TILE, "s[0] = t;", "__syncthreads(); y[i] = s[0];"],
    [["race", 3, /writes .* writes on line 3/]],
  ],
  [
    "a sum without atomics",
    [TILE, "s[t] = 0; __syncthreads();", "s[t % 4] += 1;", "__syncthreads(); y[i] = s[0];"],
    [["race", 4, /line 4/]],
  ],
  [
    "a warp taken to run in step",
    ["__shared__ volatile int s[64];", "s[t] = t;", "y[i] = s[t ^ 1];"],
    [["race", 4, /since Volta/]],
  ],
  ["__syncwarp between warps", [TILE, "s[t] = t; __syncwarp();", "y[i] = s[63 - t];"], [["race", 4, /no barrier/]]],
  [
    "a barrier in a branch",
    ["if (t < 40)", "__syncthreads();"],
    [["barrier", 3, /24 of the threads .* thread 40 has ended/]],
  ],
  [
    "a return before a barrier",
    ["if (i >= n) return;", "__syncthreads();"],
    [["barrier", 3, /28 of the threads of group 1/]],
  ],
  [
    "two barriers",
    ["if (t % 2 == 0) __syncthreads();", "else __syncthreads();"],
    [["barrier", 2, /waits at the one on line 3/]],
  ],
  [
    "one helper's barrier, called from two places",
    ["auto wait = [] { __syncthreads(); };", "if (t % 2 == 0) wait();", "else wait();"],
    [["barrier", 2, /waits/]],
  ],
  [
    "a misaligned vector",
    ["((float4 *)(y + 1))[i] = make_float4(a, a, a, a);"],
    [["misaligned", 2, /16 bytes at byte 4 of y/]],
  ],
  ["a failed assertion", ["", "assert(i < n);"], [["crash", 3, /group 1, the assertion i < n failed/]]],
  [
    "too much shared memory",
    ["__shared__ float s[50000]; s[t] = 1; y[i] = s[t];"],
    [["launch", 1, /200,000 bytes of shared/]],
  ],
])("%s", (_, lines, errors) => {
  test("is reported", async () => expect(await errorsIn(lines)).toMatchObject(expected(errors)));
});

test("sound uses of shared memory are no races", async () => {
  const lines = [
    "__shared__ float s[64]; __shared__ int flag, count; __shared__ char bytes[64]; __shared__ float2 pairs[64];",
    "flag = 1; if (t == 0) count = 0; bytes[t] = t; s[t] = t; s[t] += 1; pairs[t] = ((float2 *)x)[t];",
    "__syncwarp(); y[i] = s[t ^ 1]; __syncthreads();",
    "atomicAdd(&count, flag); y[i] += s[0] + bytes[63 - t] + pairs[0].y;",
    "for (int half = 32; half > 0; half /= 2) { __syncthreads(); if (t < half) s[t] += s[t + half]; }",
    'const int table[] = {3, 1, 2}; float own[8]; own[t % 8] = table[t % 3]; y[i] += own[t % 8] + "text"[t % 4];',
    'if (i == 0) printf("%d\\n", n);',
  ];
  expect(await errorsIn(lines)).toEqual([]);
});

test("before Volta, a warp does run in step", async () => {
  const lines = ["__shared__ volatile int s[64];", "s[t] = t;", "y[i] = s[t ^ 1];"];
  expect(await errorsIn(lines, { gpu: "2.0" })).toEqual([]);
});

test("a loop that never ends is given up", { tags: ["slow"] }, async () => {
  expect(await errorsIn(["while (n > 0) y[i]++;"])).toMatchObject(expected([["unfinished", 2, /Group 0/]]));
});
