import { readdirSync } from "node:fs";
import { inspect, loadProblem, measureStrides, tune } from "kernelsmith";
import { describe, expect, test } from "vitest";
import { inProject, needsDevice } from "../support/needs.js";
import { range, statusesOf } from "../support/problems.js";
import { REWRITE_EXAMPLES, rewriteExample } from "../support/rewrite-examples.js";

test("every example is listed", () => {
  const files = readdirSync(inProject("examples/rewrite"), { recursive: true }).filter((name) => name.endsWith(".ts"));
  expect(files.toSorted()).toEqual(REWRITE_EXAMPLES.map((name) => `${name}.ts`).toSorted());
});

describe.each(["opencl", "emulator"])("on %s", { tags: ["slow"] }, (device) => {
  needsDevice(device);
  test.each(REWRITE_EXAMPLES)("%s computes what its original does", async (name) => {
    const tuning = await tune(await rewriteExample(name), { device, budget: 2 });
    expect([tuning.checked, ...statusesOf(tuning)]).toEqual([true, "ok", "ok"]);
  });
});

describe("by inspect", { tags: ["slow"] }, () => {
  needsDevice("emulator");
  test.each(["structure/black-scholes", "grid/gauss-seidel", "coalescing/scale-rows", "sweep/network"])(
    "the first rewrite of %s cures what does not coalesce",
    async (name) => {
      const problem = await loadProblem(inProject(`examples/rewrite/${name}.ts`));
      const { defaults, start } = await problem.rewriter(problem);
      const isFound = async (set) => {
        const { findings } = await inspect(problem, {
          set,
          registers: 32,
          kernel: Object.keys(problem.kernels ?? {})[0],
        });
        return findings.some(({ kind }) => kind === "uncoalesced");
      };
      expect([await isFound(defaults), await isFound(start)]).toEqual([true, false]);
    },
  );
});

describe("strides", { tags: ["slow"] }, () => {
  needsDevice("opencl");
  test("are measured from 128 bytes to 128 KiB", async () => {
    const { rates } = await measureStrides("opencl");
    expect(rates.map(({ bytes }) => Math.log2(bytes))).toEqual(range(11, 7));
    expect(Math.min(...rates.flatMap((each) => [each.perSecond, each.offsetPerSecond]))).toBeGreaterThan(1e5);
  });
});
