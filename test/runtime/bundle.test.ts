import { expect, test } from "vitest";
import { measureBundle } from "../../bench/bundle-size.js";

test("a bundle that tunes one WGSL kernel needs nothing of Node", async () => {
  const { imports, text } = await measureBundle();
  expect(text).toContain("createComputePipelineAsync");
  expect(imports).toEqual([]);
  expect(text).not.toMatch(/["'`]node:|(?<![.\w])process\.|\brequire\(/);
});

test("it is under 40 kB gzipped", async () => {
  expect((await measureBundle()).gzipped).toBeLessThan(40_000);
});
