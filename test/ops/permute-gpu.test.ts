import fc from "fast-check";
import { findDevices } from "kernelsmith";
import { permuteModel, planPermute } from "kernelsmith/ops";
import { describe, expect, test } from "vitest";
import { digestOf } from "../../dist/files/digest.js";
import { openclTarget } from "../../dist/ops/permute/gpu/target.js";
import { folderWith } from "../support/files.js";
import { needsDevice } from "../support/needs.js";
import { DTYPES, fenced, permutations, permuted } from "../support/ops.js";

async function expectRight({ shape, axes, size, offset = 0 }, options) {
  const bytes = shape.reduce((product, extent) => product * extent, size);
  const plan = await planPermute({ shape, axes, dtype: DTYPES[size], ...options });
  const [src, dst] = [fenced(bytes, offset, 1), fenced(bytes, offset)];
  await plan.run(src.view, dst.view);
  expect(Buffer.compare(dst.view, permuted(src.view, shape, axes, size)), JSON.stringify(plan)).toBe(0);
  expect([dst.isIntact(), plan.device.split(":")[0]]).toEqual([true, bytes === 0 ? "js" : options.device]);
  return plan;
}

describe.each(["opencl", "webgpu"])("on %s", { tags: ["slow"] }, (device) => {
  needsDevice(device);

  test.each([
    ["matching-large", [9, 7, 67], [1, 0, 2]],
    ["matching-small", [41, 37, 3], [1, 0, 2]],
    ["orthogonal-distinct", [45, 3, 70], [2, 1, 0]],
    ["orthogonal-arbitrary", [8, 8, 2, 8], [3, 0, 2, 1]],
  ])("%s", { tags: ["slow"] }, async (schema, shape, axes) => {
    const configuration = { READ: 32, WRITE: 32, GROUP_SIZE: 32, COARSEN: 4 };
    expect((await expectRight({ shape, axes, size: 4 }, { device, configuration })).schema).toBe(schema);
  });

  test("shared memory", async () => {
    const [src, dst] = [0, 1].map(() => new Float32Array(new SharedArrayBuffer(24)));
    src.set([1, 2, 3, 4, 5, 6]);
    await (await planPermute({ shape: [2, 3], axes: [1, 0], dtype: "float32", device })).run(src, dst);
    expect([...dst]).toEqual([1, 4, 2, 5, 3, 6]);
  });

  test("any shape and element, by the estimate and in other slices", { tags: ["slow"] }, async () => {
    const choices = fc.record({ READ: fc.constantFrom(8, 32), WRITE: fc.constant(8), COARSEN: fc.constantFrom(1, 16) });
    const property = fc.asyncProperty(permutations, choices, async (each, choice) => {
      await expectRight(each, { device });
      await expectRight(each, { device, configuration: { ...choice, GROUP_SIZE: device === "opencl" ? 256 : 32 } });
    });
    await fc.assert(property, { seed: 4, numRuns: 40, endOnFailure: true });
  });

  test("more groups than one axis of a grid holds", { tags: ["slow"] }, async () => {
    const configuration = { READ: 8, WRITE: 8, COARSEN: 1 };
    await expectRight({ shape: [2101, 2099], axes: [1, 0], size: 1 }, { device, configuration });
  });

  test("a plan is measured, and the model fitted", { tags: ["slow"] }, async () => {
    const home = folderWith()();
    const each = { shape: [70, 3, 50], axes: [2, 1, 0] };
    expect((await expectRight({ ...each, size: 4 }, { device, home, effort: "measure" })).origin).toBe("measured");
    const model = await permuteModel({ device, home });
    const [small, large] = [100, 4000].map((side) =>
      model.predict({ shape: [side, side], axes: [1, 0], dtype: "float32" }),
    );
    expect(large.timeMs).toBeGreaterThan(5 * small.timeMs);
  });
});

describe("on a device that runs CUDA", { tags: ["slow"] }, () => {
  needsDevice("emulator");

  test("the model is that of OpenCL's kernels", async () => {
    const { name, driver, settings } = (await findDevices()).devices.find(({ id }) => id.startsWith("emulator"));
    const names = Object.keys(openclTarget({}).guesses);
    const weights = Object.fromEntries(names.map((each) => [each, 0]));
    // A fit on the emulator would take minutes.
    const fit = `results/permute-model-${digestOf([name, driver, settings])}.json`;
    const model = await permuteModel({ device: "emulator", home: folderWith({ [fit]: { version: 1, weights } })() });
    expect(model.predict({ shape: [70, 50], axes: [1, 0], dtype: "float32" })).toMatchObject({
      configuration: { GROUP_SIZE: expect.any(Number) },
      timeMs: 0,
    });
  });
});
