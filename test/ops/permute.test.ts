import { readdirSync } from "node:fs";
import fc from "fast-check";
import { allocate, permute, permuteModel, planPermute } from "kernelsmith/ops";
import { describe, expect, test } from "vitest";
import { folderWith } from "../support/files.js";
import { inProject, needsDevice } from "../support/needs.js";
import { DTYPES, fenced, permutations, permuted } from "../support/ops.js";
import { runScript } from "../support/scripts.js";

async function expectRight({ shape, axes, size, offset = 0 }, options) {
  const bytes = shape.reduce((product, extent) => product * extent, size);
  const plan = await planPermute({ shape, axes, dtype: DTYPES[size], ...options });
  const { view: src } = fenced(bytes, offset, 1);
  const expected = permuted(src, shape, axes, size);
  const [loose, aligned] = [fenced(bytes, offset), allocate(Uint8Array, bytes)];
  for (const dst of [loose.view, aligned]) {
    expect(plan.run(src, dst)).toBeUndefined();
    expect(Buffer.compare(dst, expected), JSON.stringify(plan)).toBe(0);
  }
  expect([loose.isIntact(), plan.device]).toEqual([true, bytes === 0 ? "js" : options.device]);
  return plan;
}

test("TypeScript permutes any shape", async () => {
  const property = fc.asyncProperty(permutations, async (each) => void (await expectRight(each, { device: "js" })));
  await fc.assert(property, { seed: 1, numRuns: 150 });
});

test.each([
  [[4, 5, 64], [1, 0, 2], "matching-large"],
  [[4, 5, 1, 6], [1, 0, -2, -1], "matching-small"],
  [[40, 3, 40], [2, 1, 0], "orthogonal-distinct"],
  [[8, 8, 2, 8], [3, 0, 2, 1], "orthogonal-arbitrary"],
])("%j by %j is %s", async (shape, axes, schema) => {
  const plan = await planPermute({ shape, axes, dtype: "float32" });
  expect([plan.schema, plan.shape]).toEqual([schema, axes.map((axis) => shape.at(axis))]);
});

test.each([
  [{ axes: [0, 0] }, "repeats axis 0"],
  [{ axes: [0, 2] }, "axes[1] is 2"],
  [{ axes: [0] }, "each of the shape's 2 axes"],
  [{ shape: [2, -3] }, "shape[1] must be a whole number"],
  [{ shape: [2 ** 20, 2 ** 20] }, "limit of 4 GiB"],
  [{ shape: [3, 3] }, "src is too short: it has 24 bytes, and needs 36"],
  [{ shape: [2n, Number.NaN] }, "shape[0] must be a whole number, 0 or more, not 2n"],
  [{ dtype: "flot32" }, "Did you mean float32?"],
  [{ effort: "patient" }, "effort must be"],
  [{ device: "opncl" }, "Did you mean opencl?"],
  [{ axis: [1, 0] }, "Did you mean axes?"],
])("%o is refused before any byte changes", async (changes, message) => {
  const dst = new Float32Array(9);
  await expect(permute(new Float32Array(6).fill(1), dst, { shape: [2, 3], axes: [1, 0], ...changes })).rejects.toThrow(
    message,
  );
  expect(dst).toEqual(new Float32Array(9));
});

test("arrays of different types are refused", async () => {
  const permuting = permute(new Uint8Array(6), new Float32Array(6), { shape: [2, 3], axes: [1, 0] });
  await expect(permuting).rejects.toThrow("src holds uint8 and dst float32");
});

test("arrays that overlap are refused, and neighbours in one buffer are not", async () => {
  const all = Int16Array.of(1, 2, 3, 4, 0, 0, 0, 0);
  const options = { shape: [2, 2], axes: [1, 0] };
  await expect(permute(all, all.subarray(3), options)).rejects.toThrow("overlap");
  await permute(all, all.subarray(4), options);
  expect([...all]).toEqual([1, 2, 3, 4, 1, 3, 2, 4]);
});

test("a small array starts no compiler; without one, a large array says so once", async () => {
  const script = `import { permute } from "${inProject("dist/ops.js")}";
    for (const side of process.argv.slice(1).map(Number)) {
      const [src, dst] = [0, 0].map(() => new Float32Array(side * side));
      src[1] = 7;
      await permute(src, dst, { shape: [side, side], axes: [1, 0] });
      console.log(dst[side]);
    }`;
  const env = { CC: "no-such-compiler" };
  expect(runScript(script, ["64"], env)).toMatchObject({ stdout: "7\n", stderr: "" });
  const { stdout, stderr } = runScript(script, ["1100", "1200"], env);
  expect([stdout, stderr.match(/TypeScript version.*Install GCC/g).length]).toEqual(["7\n7\n", 1]);
});

describe("on c", () => {
  needsDevice("c");

  test("the estimated plan permutes any shape", { tags: ["slow"] }, async () => {
    const property = fc.asyncProperty(permutations, async (each) => void (await expectRight(each, { device: "c" })));
    await fc.assert(property, { seed: 2, numRuns: 25 });
  });

  const checkStores = async (_, shape, axes, size, LANES) => {
    for (const STORE of ["staged", "streamed", "cached"]) {
      for (const [READ, WRITE, ALONG] of [
        [256, 512, "src"],
        [4096, 4096, "dst"],
      ]) {
        await expectRight({ shape, axes, size }, { device: "c", configuration: { LANES, STORE, READ, WRITE, ALONG } });
      }
    }
  };
  const title = "%s are right with every store and order";
  test.each([
    ["squares", [3, 320, 80], [0, 2, 1], 4, 8],
    ["a split", [2, 640, 3], [0, 2, 1], 1, 1],
  ])(title, checkStores);
  test.each([
    ["squares of bytes", [128, 5, 37], [2, 1, 0], 1, 16],
    ["a merge", [2, 3, 640], [0, 2, 1], 2, 1],
    ["long pieces", [9, 7, 67], [1, 0, 2], 4, 1],
  ])(title, { tags: ["slow"] }, checkStores);

  test("a measured plan is remembered, and an estimate then takes it", async () => {
    const [each, home] = [{ shape: [40, 3, 40], axes: [1, 0, 2], size: 4 }, folderWith()()];
    const measured = await expectRight(each, { device: "c", effort: "measure", home });
    expect(await expectRight(each, { device: "c", home })).toMatchObject({
      origin: "measured",
      configuration: measured.configuration,
    });
  });

  test("a small plan that is run often becomes native", async () => {
    const plan = await planPermute({ shape: [300, 300], axes: [1, 0], dtype: "float32" });
    const [src, dst] = [0, 0].map(() => new Float32Array(90_000));
    expect(plan.device).toBe("js");
    for (const deadline = Date.now() + 60_000; plan.device === "js" && Date.now() < deadline; )
      await plan.run(src, dst);
    expect(plan.device).toBe("c");
  });

  test("the model is fitted, stored, and chooses the plan", { tags: ["slow"] }, async () => {
    const at = folderWith();
    const model = await permuteModel({ home: at() });
    const [small, large] = [500, 5000].map((side) => ({ shape: [side, side], axes: [1, 0], dtype: "float32" }));
    expect(model.predict(large).timeMs).toBeGreaterThan(20 * model.predict(small).timeMs);
    expect((await planPermute({ ...large, home: at() })).configuration).toEqual(model.rank(large)[0].configuration);

    const [name] = readdirSync(at("results")).filter((each) => each.startsWith("permute-model-"));
    const weights = Object.fromEntries(Object.keys(model.weights).map((key) => [key, key === "call" ? 7e6 : 0]));
    const other = folderWith({ [`results/${name}`]: { version: 1, device: "any", weights } });
    expect((await permuteModel({ home: other() })).predict(large).timeMs).toBe(7);
  });
});
