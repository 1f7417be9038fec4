// Each attempt would leave a file named MARK in the case's own folder, or set `globalThis.injected`.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { chmodSync, existsSync, mkdirSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { exportChoices, loadProblem, loadSpace, readResults, tune } from "kernelsmith";
import { describe, expect, test } from "vitest";
import { openNvcc } from "../../dist/devices/cuda/nvcc.js";
import { cli, folderWith } from "../support/files.js";
import { cudaToolkit, needsCudaToolkit, needsDevice } from "../support/needs.js";
import { exhaustive, reporting, statusesOf } from "../support/problems.js";
import { ODD_FOLDER, t1Of } from "../support/saving.js";

const SHELL = [
  "$(touch MARK)",
  "`touch MARK`",
  "'; touch MARK; '",
  '"; touch MARK; "',
  "a|touch MARK",
  "@MARK",
  "-oMARK",
];
const SCRIPT = ['"+(globalThis.injected=1)+"', "*/globalThis.injected=1/*", "\u2028globalThis.injected=1", "__proto__"];
const t1File = (...parts) => folderWith({ "p.json": t1Of(...parts) })("p.json");

test.for([...SHELL, ...SCRIPT, "A\nB", "A B", "A=1"])("%j is refused as a parameter's name", async (name) => {
  await expect(loadSpace(t1File({ [name]: [1] }))).rejects.toThrow(/cannot be a macro's name/);
});

test("names from JavaScript, and those of the generated function itself, are only names", async () => {
  const names = ["constructor", "toString", "slots", "general", "v0", "globalThis", "this"];
  const values = { ...Object.fromEntries(names.map((name) => [name, [0, 1]])), TEXT: SCRIPT };
  const conditions = [`${names.join(" + ")} == 1`, `TEXT == '${SCRIPT[0]}' or TEXT == '${SCRIPT[1]}'`];
  expect([(await loadSpace(t1File(values, conditions))).size, globalThis.injected]).toEqual([
    2 * names.length,
    undefined,
  ]);
});

test.for([
  ["C", ["-DN={N}"], "1 -oMARK"],
  ["C", ["-D", "{N}"], "N -wrapper touch,MARK"],
  ["OpenCL", ["-w -DN={N}"], "1 @MARK"],
])("in %s, a value inside %j cannot start another option", async ([Language, CompilerOptions, value]) => {
  const kernel = { Language, CompilerOptions, GlobalSize: { X: 1 }, LocalSize: { X: 1 } };
  await expect(loadProblem(t1File({ N: [value] }, [], kernel))).rejects.toThrow(/would start another/);
});

test("a parameter that stands alone may be several options", async () => {
  const { options } = await loadProblem(t1File({ N: ["-O3 -g"] }, [], { CompilerOptions: ["{N}"] }));
  expect(options({ N: "-O3 -g" })).toEqual(["-O3 -g"]);
});

test("a journal with the right sums and the wrong shapes puts no code into an export", async () => {
  const lineOf = (entry) => {
    const json = JSON.stringify({ version: 1, ...entry });
    return `{"sum":"${createHash("sha256").update(json).digest("hex").slice(0, 16)}","entry":${json}}\n`;
  };
  const result = (A, timeMs) => ({
    type: "result",
    key: A,
    result: { configuration: { A }, status: "ok", timeMs, samplesMs: [] },
  });
  const run = { type: "run", kernel: SCRIPT[2], device: SCRIPT[0], parameters: [{ name: "A", values: SCRIPT }] };
  const entries = [run, result("a", "globalThis.injected=1"), { type: "result" }, result(SCRIPT[1], 2)];
  const at = folderWith({ journal: entries.map(lineOf).join("") });
  const recording = readResults(at("journal"));
  exportChoices(at("out.mjs"), [recording]);
  const { lookup } = await import(pathToFileURL(at("out.mjs")).href);
  expect([lookup(""), globalThis.injected]).toEqual([{ A: SCRIPT[1] }, undefined]);
  expect(recording.warnings).toEqual([expect.stringContaining("2 of its lines")]);
});

describe("on c", { tags: ["slow"] }, () => {
  needsDevice("c");

  test("values reach the compiler, and a shell reads the printed flags, as they are", async () => {
    const values = Object.fromEntries(SHELL.map((value, index) => [`P${index}`, [value]]));
    const CompilerOptions = SHELL.map((_, index) => `-DQ${index}={P${index}}`);
    const at = folderWith({ "p.json": t1Of(values, [], { CompilerOptions }), "k.c": "void k(void) {}" });
    const { status, stdout } = await cli(["tune", "p.json"], { cwd: at() });
    const line = stdout.split("\n").find((each) => each.includes("-DP0"));
    const words = execFileSync("sh", ["-c", `printf '%s\\n' ${line}`], { cwd: at(), encoding: "utf8" });
    const expected = ["P", "Q"].flatMap((letter) => SHELL.map((value, index) => `-D${letter}${index}=${value}\n`));
    expect([status, words, existsSync(at("MARK"))]).toEqual([0, expected.join(""), false]);
  });

  test("a value cannot take in the next parameter's line", async () => {
    const problem = reporting("1", { A: ["1 /* one */", '"/*"', "/*", "??/"], B: ["2 /* two */"] });
    const tuning = await tune(problem, exhaustive);
    expect(statusesOf(tuning)).toEqual(["ok", "ok", "compile-error", "compile-error"]);
    expect(tuning.results[2].message).toContain("the value of A does not end on its own line");
  });
});

describe.for(["opencl", "emulator"])("on %s", { tags: ["slow"] }, (device) => {
  needsDevice(device);

  test("a value in an option is only a macro", async () => {
    const at = folderWith({
      "k.cl": "__kernel void k(__global int *y) { y[0] = 1; }",
      script: "#!/bin/sh\n: > $0.MARK",
    });
    chmodSync(at("script"), 0o755);
    const kernel = {
      ...{ Language: "OpenCL", KernelFile: at("k.cl"), GlobalSize: { X: 1 }, LocalSize: { X: 1 } },
      CompilerOptions: ["-DQ={P}"],
      Arguments: [{ Type: "int", MemoryType: "Vector", Size: 1 }],
    };
    const script = at("script");
    const problem = await loadProblem(t1File({ P: [`$(${script})\`${script}\`;${script}`] }, [], kernel));
    expect([statusesOf(await tune(problem, { device })), existsSync(at("script.MARK"))]).toEqual([["ok"], false]);
  });
});

describe("nvcc, which runs its steps through a shell", { tags: ["slow"] }, () => {
  needsCudaToolkit();

  test("is given no macro, folder or option that one would run", async () => {
    const at = folderWith({ [`${ODD_FOLDER}/a.h`]: "#define FOUND 1\n" });
    const folders = { scratch: at(`${ODD_FOLDER}/scratch`), builds: at() };
    mkdirSync(folders.scratch);
    const nvcc = await openNvcc(join(cudaToolkit, "bin/nvcc"), folders);
    const source = '#include "a.h"\nstatic_assert(FOUND && SUM == 3 && sizeof(TEXT) == 14);\n__global__ void k() {}';
    const program = { language: "cuda", source, folder: at(), entry: "k", macros: {}, includes: "" };
    const options = [`-I${ODD_FOLDER}`, "-DSUM=(1+2)", '-DTEXT="$(touch MARK)"', "-DUNUSED=`touch MARK`"];
    expect((await nvcc.compile({ ...program, options }, "sm_80", folders)).ptx).toContain(".entry");
    const risky = nvcc.compile({ ...program, options: ["-Xptxas=-O1;touch MARK"] }, "sm_80", folders);
    await expect(risky).rejects.toThrow(/would pass the ";"/);
    expect(readdirSync(at())).toEqual([ODD_FOLDER]);
  });
});
