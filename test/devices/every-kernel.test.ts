// Every GPU kernel in the project is compiled by NVRTC, and run as CUDA on the emulator.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { random, tune } from "kernelsmith";
import { describe, expect, test } from "vitest";
import { batchedInOpenCL } from "../../examples/batched/batched.js";
import stencil from "../../examples/stencil/stencil.js";
import { standInDriver } from "../support/gpu.js";
import { OPERATIONS } from "../support/gpu-operations.js";
import { inProject, needsCudaToolkit, needsDevice } from "../support/needs.js";
import { PROBES } from "../support/probes.js";
import { statusesOf } from "../support/problems.js";
import { runScript } from "../support/scripts.js";

describe("on the emulator", { tags: ["slow"] }, () => {
  needsDevice("emulator");

  test.each(OPERATIONS)("$options gives the bits of the TypeScript version", async ({ plan, options, bytes, run }) => {
    const results = [];
    for (const device of ["js", "emulator"]) {
      const data = new Uint8Array(random(Float32Array, Math.ceil(bytes / 4)).buffer, 0, bytes);
      const made = await plan({ ...options, device });
      await run(made, data);
      expect(made.device).toBe(device);
      results.push(data);
    }
    expect(Buffer.compare(...results)).toBe(0);
  });

  // test/suite/kernels.test.ts has the suite, and test/cryoem/reconstruct.test.ts the application.
  test.each(PROBES)("$kernel.entry, which measures a peak", async (problem) => {
    expect(new Set(statusesOf(await tune(problem, { device: "emulator", strategy: "exhaustive" })))).toEqual(
      new Set(["ok"]),
    );
  });

  test("the examples", async () => {
    const shape = { height: 9, width: 17, depth: 5, count: 21 };
    const problem = batchedInOpenCL(shape);
    const [a, b] = [9 * 5, 5 * 17].map((size, seed) => random(Float32Array, 21 * size, { seed }));
    const args = { ...problem.args, a: { ...problem.args.a, data: a }, b: { ...problem.args.b, data: b } };
    const batched = {
      ...problem,
      args,
      reference: { kernel: problem.kernel, configuration: problem.defaults, options: problem.options },
    };
    for (const each of [batched, { ...stencil, language: "cuda" }]) {
      const tuning = await tune(each, { device: "emulator", strategy: "random", budget: 6 });
      expect([tuning.checked, ...new Set(statusesOf(tuning))]).toEqual([true, "ok"]);
    }
  });
});

describe("with NVRTC", { tags: ["slow"] }, () => {
  needsCudaToolkit();

  test("no kernel is left out", () => {
    const env = standInDriver();
    const script = `import { loadProblem, measureStrides, suiteKernels, suiteProblem, tune } from "kernelsmith";
      import { createJiti } from "jiti";
      import { OPERATIONS } from "${inProject("test/support/gpu-operations.js")}";
      for (const { plan, options } of OPERATIONS) await plan({ ...options, device: "cuda" });
      const { batchedInOpenCL } = await createJiti("${inProject("test")}").import("${inProject("examples/batched/batched.ts")}");
      const problems = [batchedInOpenCL({ height: 9, width: 17, depth: 5, count: 21 })];
      for (const name of ["stencil/stencil", "gpu/transpose", "gpu/multiply", "gpu/reduce"])
        problems.push({ ...(await loadProblem("${inProject("examples")}/" + name + ".ts")), language: "cuda" });
      for (const { name } of await suiteKernels()) problems.push(await suiteProblem(name, { size: "small" }));
      const probes = await import("${inProject("test/support/probes.js")}");
      problems.push(...probes.PROBES);
      const { REWRITE_EXAMPLES, rewriteExample } = await import("${inProject("test/support/rewrite-examples.js")}");
      for (const name of REWRITE_EXAMPLES) {
        const { results } = await tune(await rewriteExample(name), { device: "cuda", budget: 2, keepGoing: true });
        for (const { status, message } of results) if (status === "compile-error") console.error(message);
      }
      await measureStrides("cuda").catch(() => {});
      const { reconstruct, writeParticlePhantom } = await import("kernelsmith/cryoem");
      const star = process.env.KERNELSMITH_HOME + "/p.star";
      await writeParticlePhantom(star, { count: 4, box: 16 });
      for (const [method, configuration] of [["gather", { SHARED_IMG: 1, TILE_SIZE: 1 }], ["scatter", { SHARED_INT: 1 }]])
        await reconstruct(star, { devices: ["cuda"], method, configuration });
      for (const problem of problems) {
        const { results } = await tune(problem, { device: "cuda", strategy: "random", budget: 6, keepGoing: true });
        for (const { status, message } of results) if (status === "compile-error") console.error(message);
      }`;
    expect(runScript(script, [], env)).toMatchObject({ status: 0, stderr: "" });

    const builds = join(env.KERNELSMITH_HOME, "builds");
    const binaries = readdirSync(builds).filter((name) => name.endsWith(".cuda"));
    const compiled = binaries
      .map((name) => JSON.parse(readFileSync(join(builds, name), "latin1").split("\n")[0]).name)
      .join();
    const files = ["src/cryoem", "src/ops", "src/rewrite", "src/suite", "examples"].flatMap((folder) =>
      readdirSync(inProject(folder), { recursive: true }).map((name) => join(folder, name)),
    );
    const sources = files.filter((name) => /\.c[lu]$/.test(name)).map((name) => readFileSync(inProject(name), "utf8"));
    const entries = sources.flatMap((text) =>
      [...text.matchAll(/^(?:KERNEL|_*kernel|__global__) void (\w+)/gm)].map(([, name]) => name),
    );
    expect(entries.length).toBeGreaterThan(45);
    expect(entries.filter((name) => !compiled.includes(name))).toEqual([]);
  });
});
