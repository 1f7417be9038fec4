import { readdirSync } from "node:fs";
import { inspect, measureStrides, steeringBitsOf, tune } from "kernelsmith";
import { describe, expect, test } from "vitest";
import { inProject, needsDevice } from "../support/needs.js";
import { statusesOf } from "../support/problems.js";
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
