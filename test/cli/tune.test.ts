import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import Ajv from "ajv/dist/2020.js";
import { describe, expect, test } from "vitest";
import { cli, folderWith, start } from "../support/files.js";
import { needsDevice, needsPublicData, publicData } from "../support/needs.js";

const project = (parameters = "{ A: [0, 1, 2] }", rest = "") =>
  folderWith({
    "k.mjs": 'export function f(y, { A }) { console.log("from the kernel"); while (A === 9); y[0] = A === 1 ? 5 : 7; }',
    "p.ts": `import { defineProblem, output } from "kernelsmith";
console.log("from the problem");
export default defineProblem({ kernel: { file: "k.mjs", entry: "f" }, parameters: ${parameters},
  args: { y: output(Int32Array, 1) }, reference: { y: [7] }, ${rest} });`,
  });

test("--json prints one document, whatever the problem and the kernel print", { tags: ["slow"] }, async () => {
  const at = project();
  const { status, stdout, stderr } = await cli(["tune", at("p.ts"), "--strategy", "exhaustive", "--json", "--fresh"]);
  expect(status).toBe(0);
  expect(JSON.parse(stdout)).toMatchObject({
    best: { configuration: { A: expect.any(Number) }, timeMs: expect.any(Number) },
    results: ["ok", "wrong-result", "ok"].map((status, A) => ({ configuration: { A }, status, reused: false })),
  });
  expect(stderr).toMatch(/^3\/3 {2}1 failed {2}best /m);
  expect(stderr).not.toContain("\r");
  expect(readdirSync(at()).sort()).toEqual(["k.mjs", "p.ts"]);
});

test("the exit status is 1 when no candidate works", async () => {
  const { status, stdout } = await cli(["tune", project("{ A: [1] }")("p.ts")]);
  expect([status, stdout]).toEqual([1, expect.stringMatching(/y\[0\] is 5, expected 7[\s\S]*No candidate worked/)]);
});

test.each([
  [() => ["tune", "absent.ts"], /cannot read absent\.ts: no such file/],
  [() => ["tune", "k.c"], /k\.c is a kernel/],
  [() => ["tune", project()("p.ts"), "--budget", "soon"], /a budget is/],
  [() => ["tune", project()("p.ts"), "--out", "/absent/out.json"], /cannot write \/absent\/out\.json/],
  [() => ["tune", project()("p.ts"), "--sede", "1"], /Did you mean --seed\?/],
  [() => ["tune", project("{ A: [] }")("p.ts")], /p\.ts:3: parameter A needs a list/],
  [() => ["tune", project("{ A: [ }")("p.ts")], /p\.ts:3/],
  [() => ["tune", project(undefined, "constraints: [(p) => p.A > 5]")("p.ts")], /space is empty: .*p\.A > 5/],
  [(at = project()) => ["tune", at("p.ts"), "--out", at("k.mjs")], /--out would overwrite .*k\.mjs/],
  [() => ["space", project()("k.mjs")], /export default defineProblem/],
  [() => [], /Usage: kernelsmith/],
])("bad input %# exits with 2", async (words, message) => {
  expect(await cli(words())).toEqual({ status: 2, stdout: "", stderr: expect.stringMatching(message) });
});

test("Ctrl-C prints the best so far, and still writes --out", async () => {
  const at = project("{ A: [0, 9] }");
  const { child, finished } = start([
    "tune",
    at("p.ts"),
    "--strategy",
    "exhaustive",
    "--timeout",
    "1h",
    "--out",
    at("out.json"),
  ]);
  child.stderr.on("data", (text) => /1\/2/.test(text) && child.kill("SIGINT"));
  expect(await finished).toMatchObject({ status: 130, stdout: expect.stringMatching(/Interrupted[\s\S]*Best: A=0/) });
  expect(JSON.parse(readFileSync(at("out.json"), "utf8")).results).toHaveLength(1);
});

test("Ctrl-C is heard in the middle of a reference function", async () => {
  const at = project(undefined, 'reference() { console.log("begun"); for (;;); }');
  const { child, finished } = start(["tune", at("p.ts")]);
  child.stderr.on("data", (text) => /begun/.test(text) && child.kill("SIGINT"));
  await finished;
  expect(child.signalCode).toBe("SIGINT");
});

test("space counts without a device", async () => {
  const { stdout } = await cli(["space", project(undefined, "constraints: [(p) => p.A > 0]")("p.ts"), "--json"]);
  expect(JSON.parse(stdout)).toMatchObject({ cartesian: 3, valid: 2 });
});

test("devices says why a back end is missing and how to get it", async () => {
  const { status, stdout } = await cli(["devices"], {
    env: { CC: "no-such-compiler", OCL_ICD_VENDORS: folderWith()() },
  });
  expect(status).toBe(0);
  expect(stdout).toMatch(/^js +\S/m);
  expect(stdout).toMatch(/^c +missing: CC is "no-such-compiler".*\n +Install GCC or Clang/m);
  expect(stdout).toMatch(/^opencl +missing: .*\n.*pocl-opencl-icd/m);
});

describe("with a compiler", () => {
  needsDevice("c");

  test("the winning options can be pasted into a shell", { tags: ["slow"] }, async () => {
    const at = folderWith({
      "k.c": "void f(void) {}",
      "p.js": `import { defineProblem } from "kernelsmith";
        export default defineProblem({ kernel: { file: "k.c", entry: "f" }, parameters: { T: ["unsigned $(x) 'a'"], ON: [true] }, options: ["-O2"], args: {} });`,
    });
    const { stdout } = await cli(["tune", at("p.js")]);
    expect(stdout).toContain("unchecked");
    const pasted = execFileSync("sh", ["-c", `printf '%s\\n' ${stdout.trim().split("\n").at(-1)}`], {
      encoding: "utf8",
    });
    expect(pasted).toBe("-DT=unsigned $(x) 'a'\n-DON=1\n-O2\n");
  });
});

describe("with the public schema", () => {
  needsPublicData();

  test("--out is valid T4", async () => {
    const at = project();
    await cli(["tune", at("p.ts"), "--strategy", "exhaustive", "--out", at("out.json")]);
    const written = JSON.parse(readFileSync(at("out.json"), "utf8"));
    const validate = new Ajv({ strict: false }).compile(
      JSON.parse(readFileSync(publicData("schemas/t4.json"), "utf8")),
    );
    expect([validate(written), validate.errors]).toEqual([true, null]);
    expect(written.results.map(({ invalidity }) => invalidity)).toEqual(["correct", "correctness", "correct"]);
  });
});
