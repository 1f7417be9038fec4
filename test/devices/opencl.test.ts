import { readFileSync } from "node:fs";
import { defineProblem, f32, findDevices, generate, i32, input, local, output, struct, tune, u8 } from "kernelsmith";
import { describe, expect, test } from "vitest";
import { CL, CL_ERRORS } from "../../dist/devices/opencl/api.js";
import { folderWith } from "../support/files.js";
import { needsDevice, needsFile } from "../support/needs.js";
import { exhaustive, statusesOf } from "../support/problems.js";

describe("on a device", () => {
  needsDevice("opencl");

  const counting = {
    args: { y: output(Int32Array, 100), n: i32(100) },
    reference: { y: generate(Int32Array, 100, (i) => i) },
  };
  const run = (kernel, description, options = {}) => {
    const launch = { threads: 100, group: 8 };
    const own = typeof kernel === "string" ? { source: kernel, language: "opencl" } : kernel;
    return tune(
      defineProblem({ kernel: { entry: "f", ...own }, parameters: { A: [0] }, launch, ...counting, ...description }),
      { ...exhaustive, ...options },
    );
  };
  const kernelWith = (body) =>
    `__kernel void f(__global int *y, int n) {\n  int i = get_global_id(0);\n${body}\n  if (i < n) y[i] = i;\n}`;

  test("launches round up to whole groups, and what the device cannot launch is never tried", {
    tags: ["slow"],
  }, async () => {
    const { limits } = (await findDevices()).devices.find(({ id }) => id.startsWith("opencl"));
    const tuning = await run(kernelWith(""), {
      parameters: { WG: [7, 64, 2 * limits.groupSize, 0] },
      launch: (p) => ({ threads: 100, group: p.WG }),
    });
    expect(statusesOf(tuning)).toEqual(["ok", "ok"]);
    expect(tuning.space).toMatchObject({ valid: 4, launchable: 2 });
    expect(tuning.best.launch.threads).toEqual([tuning.best.configuration.WG === 7 ? 105 : 128]);
    expect(tuning.best.timeMs).toBeGreaterThan(0);
    await expect(run(kernelWith(""), { launch: { threads: 1, group: 2 ** 20 } })).rejects.toThrow(
      /space is empty.*threads in a group/,
    );
  });

  test("local memory and structs are passed", { tags: ["slow"] }, async () => {
    const source = `typedef struct { uchar offset; float scale; } Line;
      __kernel void f(__global float *sums, __global const float *x, __local float *tile, Line line) {
        tile[get_local_id(0)] = x[get_global_id(0)];
        barrier(CLK_LOCAL_MEM_FENCE);
        if (get_local_id(0) == 0) sums[get_group_id(0)] = line.offset + line.scale * (tile[0] + tile[1] + tile[2] + tile[3]);
      }`;
    const args = {
      sums: output(Float32Array, 2),
      x: input(generate(Float32Array, 8, (i) => i)),
      tile: (p) => local(Float32Array, p.TILE),
      line: struct({ offset: u8(1), scale: f32(0.5) }),
    };
    const tuning = await run(source, {
      parameters: { TILE: [4, 2 ** 28] },
      launch: { groups: 2, group: 4 },
      args,
      reference: { sums: [4, 12] },
    });
    expect(statusesOf(tuning)).toEqual(["ok"]);
  });

  test("faults get their statuses", { tags: ["slow"] }, async () => {
    const body = `#if A == 1\n  oops;\n#elif A == 2\n  if (i == 3) return;\n#elif A == 3\n  y[i] = 1;
#elif A == 4\n  __local volatile int big[1 << 26]; big[n] = 1;\n#elif A == 5\n  printf("noise");\n#endif`;
    const tuning = await run(kernelWith(body), { parameters: { A: [0, 1, 2, 3, 4, 5] } });
    expect(statusesOf(tuning)).toEqual([
      "ok",
      "compile-error",
      "wrong-result",
      "wrong-result",
      expect.stringMatching(/-error/),
      "ok",
    ]);
    expect(tuning.results[1].message).toMatch(/:4:3.*oops/);
    expect(tuning.results[3].message).toMatch(/writes y\[100\], past the end/);
  });

  test("a fault or a hang in the driver's process costs one result", { tags: ["slow"] }, async () => {
    const body = "if (A == 1) y[(long)n << 36] = 1;\nif (A == 2) while (((volatile __global int *)y)[99] >= 0) {}";
    const tuning = await run(kernelWith(body), { parameters: { A: [1, 2, 3] } }, { timeout: "1s" });
    expect(statusesOf(tuning)).toEqual([expect.stringMatching(/crash|launch-error/), "timeout", "ok"]);
  });

  test("arguments that do not match are named", { tags: ["slow"] }, async () => {
    const few = await run(kernelWith(""), { args: { y: counting.args.y } });
    expect(few.results[0]).toMatchObject({
      status: "launch-error",
      message: "the kernel takes 2 arguments, but the problem gives 1.",
    });
    const narrow = await run(kernelWith(""), { args: { y: counting.args.y, n: u8(100) } });
    expect(narrow.results[0].message).toMatch(/argument 2, n, does not have the type/);
  });

  test("headers are found in folders with spaces, and see parameters that only they use", {
    tags: ["slow"],
  }, async () => {
    const at = folderWith({
      "my kernels/k.cl": `\ufeff#include "é.h"\r\n${kernelWith("if (SKIP) return;")}`,
      "my kernels/é.h": "#define SKIP A",
    });
    expect(statusesOf(await run({ file: at("my kernels/k.cl") }, { parameters: { A: [0, 1] } }))).toEqual([
      "ok",
      "wrong-result",
    ]);
  });
});

describe("beside the Khronos header", () => {
  needsFile("/usr/include/CL/cl.h");

  test("every constant has the header's value", () => {
    const header = readFileSync("/usr/include/CL/cl.h", "utf8");
    const ours = [
      ...Object.entries(CL).map(([name, value]) => [`CL_${name}`, value]),
      ...Object.entries(CL_ERRORS).map(([code, name]) => [name, Number(code)]),
    ];
    for (const [name, value] of ours) {
      const [, shift, plain] = new RegExp(`#define ${name} +(?:\\(1 << (\\d+)\\)|(\\S+))`).exec(header);
      expect(shift ? 1 << shift : Number(plain), name).toBe(value);
    }
  });
});
