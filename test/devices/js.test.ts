import { writeFileSync } from "node:fs";
import { defineProblem, f32, i64, output, struct, tune } from "kernelsmith";
import { expect, test } from "vitest";
import { folderWith } from "../support/files.js";
import { exhaustive, range, statusesOf } from "../support/problems.js";

const run = (file, values = [0], options = {}) => {
  const args = { y: output(Float64Array, 2), n: i64(3), s: struct({ scale: f32(0.5) }) };
  const problem = defineProblem({
    kernel: { file, entry: "f" },
    parameters: { A: values },
    args,
    reference: { y: [3, 0.5] },
  });
  return tune(problem, { ...exhaustive, ...options });
};
const RIGHT = "y.set([Number(n), s.scale]);";

test.each([
  ["k.mjs", `export async function f(y, n, s) { await 0; ${RIGHT} }`],
  ["k.cjs", `module.exports = { f(y, n, s) { ${RIGHT} } };`],
  ["k.ts", `export function f(y: Float64Array, n: bigint, s: { scale: number }): void { ${RIGHT} }`],
])("%s", async (name, source) => {
  expect(statusesOf(await run(folderWith({ [name]: source })(name)))).toEqual(["ok"]);
});

test("faults get their statuses, and one candidate's globals do not reach the next", { tags: ["slow"] }, async () => {
  const source = `export function f(y, n, s, { A }) {
    if (A === 0) throw new RangeError("no good");
    if (A === 1) process.exit(0);
    if (A === 2) for (;;);
    if (A === 3) globalThis.spoilt = true;
    if (A === 4 && globalThis.spoilt) return;
    if (A === 5) return structuredClone(y, { transfer: [y.buffer] });
    console.log("noise");
    ${RIGHT}
  }`;
  const tuning = await run(folderWith({ "k.mjs": source })("k.mjs"), range(6), { timeout: "300ms" });
  expect(statusesOf(tuning)).toEqual(["crash", "crash", "timeout", "ok", "ok", "crash"]);
  expect(tuning.results[0].message).toMatch(/RangeError: no good\n.*k\.mjs:2:/);
});

test("a syntax error has its line, and a missing export a suggestion", async () => {
  const at = folderWith({ "a.mjs": "\n\nexport function f( {", "b.mjs": "export function ff() {}" });
  expect((await run(at("a.mjs"))).results[0]).toMatchObject({
    status: "compile-error",
    message: expect.stringMatching(/a\.mjs:3/),
  });
  expect((await run(at("b.mjs"))).results[0].message).toMatch(/exports no function named f\. Did you mean ff\?/);
});

test("editing an imported module invalidates results", async () => {
  const at = folderWith({
    "k.mjs": 'export { f } from "./impl.mjs";',
    "impl.mjs": `export function f(y, n, s) { ${RIGHT} }`,
  });
  expect(statusesOf(await run(at("k.mjs")))).toEqual(["ok"]);
  writeFileSync(at("impl.mjs"), "export function f() {}");
  expect(statusesOf(await run(at("k.mjs")))).toEqual(["wrong-result"]);
});

test("editing a required JSON file invalidates results", async () => {
  const at = folderWith({ "k.cjs": 'exports.f = (y) => y.set(require("./values"));', "values.json": [3, 0.5] });
  await run(at("k.cjs"));
  writeFileSync(at("values.json"), "[0, 0]");
  expect(statusesOf(await run(at("k.cjs")))).toEqual(["wrong-result"]);
});
