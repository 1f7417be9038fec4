// Every reader, on files as people save them.
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import { inspect, loadProblem, loadSpace, npy, raw, readResults, rewrite, tune } from "kernelsmith";
import { readMrc, readStar, writeMrc } from "kernelsmith/cryoem";
import { describe, expect, test } from "vitest";
import { formatNpyHeader } from "../../dist/formats/npy-header.js";
import { gpuProfile } from "../../dist/gpu/profile.js";
import { readInspection } from "../../dist/inspect/read.js";
import { folderWith } from "../support/files.js";
import { inProject, needsCudaToolkit, needsDevice } from "../support/needs.js";
import { statusesOf } from "../support/problems.js";
import { ODD_FOLDER, SAVINGS, t1Of } from "../support/saving.js";

const textOf = (path) => readFileSync(inProject(path), "utf8");
const accented = (path) => textOf(`test/samples/${path}`).replaceAll("blur", "flouté€");
const UTF_16 = SAVINGS["UTF-16 and CRLF"];

/** The files in an oddly named folder. Gives a function from a name to its path. */
function oddFolderWith(files, save = (text) => text) {
  const at = folderWith(
    Object.fromEntries(Object.entries(files).map(([name, text]) => [`${ODD_FOLDER}/${name}`, save(text)])),
  );
  return (name = "") => at(`${ODD_FOLDER}/${name}`);
}

const numbers = { Name: "x", Type: "float", MemoryType: "Vector", FillType: "File", Path: "data" };
const READERS = [
  ...["kernel-tuner.json", "t4-version-1.json", "ktt.json", "ktt.xml", "ktt.csv"].map((name) => [
    name,
    accented(`results/${name}`),
    readResults,
  ]),
  ["a journal", textOf("test/samples/journal-version-1.jsonl"), readResults],
  ["an inspection", textOf("test/samples/inspection-version-1.json"), readInspection],
  ["a GPU profile", textOf("src/gpu/profiles/a100.json").replace("NVIDIA", "é€"), gpuProfile],
  ["STAR", 'data_a\n\nloop_\n_rlnImageName #1\n_rlnAngleRot #2\n"1@é €.mrcs" 1.5\n2@b.mrcs -2\n', readStar],
  ["T1", JSON.stringify(t1Of({ A: "['é', '€']" }), null, 1), async (path) => (await loadSpace(path)).parameters],
  [
    "a text of numbers",
    "1.5, 0\n-2e3\n",
    async (path) => {
      const problem = t1Of({ A: [1] }, [], { Arguments: [{ ...numbers, Path: path }] });
      return (await loadProblem(folderWith({ "p.json": problem })("p.json"))).args.x.data;
    },
  ],
];

test.for(READERS)("%s reads the same however it was saved", async ([, text, read]) => {
  const expected = await read(folderWith({ "file.json": text })("file.json"));
  for (const [way, save] of Object.entries(SAVINGS))
    expect(await read(oddFolderWith({ "file.json": text }, save)("file.json")), way).toEqual(expected);
});

test("binary files are read from an odd folder, by path or URL", () => {
  const data = Float32Array.of(1, 2, 3, 4);
  const bytes = Buffer.from(data.buffer);
  const at = oddFolderWith({ "a.npy": Buffer.concat([formatNpyHeader("<f4", [4]), bytes]), "a.bin": bytes });
  writeMrc(at("a.mrc"), { data, shape: [1, 2, 2] });
  const packed = oddFolderWith({ "a.mrc.gz": gzipSync(readFileSync(at("a.mrc"))) })("a.mrc.gz");
  for (const as of [String, pathToFileURL]) {
    const maps = [at("a.mrc"), packed].map((path) => readMrc(as(path)).data);
    expect([npy(as(at("a.npy"))), raw(as(at("a.bin")), Float32Array), ...maps]).toEqual(Array(4).fill(data));
  }
});

test("a T1 file from another system finds its files", async () => {
  const at = folderWith({
    "p.json": t1Of({ A: [1] }, [], {
      KernelFile: "src\\caf\u00e9.c",
      Arguments: [{ ...numbers, Path: "e\u0301.txt" }],
    }),
    "src/cafe\u0301.c": "void k(float *x) {}",
    "\u00e9.txt": "7 8",
  });
  const { kernel, args } = await loadProblem(at("p.json"));
  expect([readFileSync(kernel.file, "utf8"), [...args.x.data]]).toEqual(["void k(float *x) {}", [7, 8]]);
});

test("results come through a pipe", { tags: ["slow"] }, () => {
  const script = 'gzip -c "$1" | "$2" "$3" show /dev/stdin --json';
  const words = [inProject("test/samples/results/ktt.csv"), process.execPath, inProject("dist/cli/main.js")];
  const { results } = JSON.parse(execFileSync("sh", ["-c", script, "sh", ...words], { encoding: "utf8" }));
  expect(results).toMatchObject(readResults(words[0]).results);
});

test.for(["ts", "js", "mjs"])(
  "a .%s module and its import load however they were saved",
  { tags: ["slow"] },
  async (ending) => {
    const files = {
      [`values.${ending}`]: 'export const values = ["é€"];\n',
      [`p.${ending}`]: `import { defineProblem } from "kernelsmith";
import { values } from "./values.${ending}";
const kernel = { file: new URL("k.c", import.meta.url), entry: "k" };
export default defineProblem({ kernel, parameters: { A: [...values, "è"] }, args: {} });\n`,
    };
    for (const way of ["a byte-order mark and CRLF", "UTF-16 and CRLF", "big-endian UTF-16", "Windows-1252"]) {
      const at = oddFolderWith(files, SAVINGS[way]);
      const { parameters, kernel } = await loadProblem(at(`p.${ending}`));
      expect([parameters[0].values, String(kernel.file)], way).toEqual([["é€", "è"], pathToFileURL(at("k.c")).href]);
    }
  },
);

const SIGNATURES = {
  C: "void k(int *y)",
  OpenCL: "__kernel void k(__global int *y)",
  CUDA: "__global__ void k(int *y)",
};

/** Its output is right only if the parameter reaches a header's header, through continued lines. */
function kernelFiles(Language, body = "") {
  const kernel = {
    ...{ Language, KernelFile: "k.src", CompilerOptions: ["-Imore"], GlobalSize: { X: 1 }, LocalSize: { X: 1 } },
    Arguments: [{ Name: "y", Type: "int", MemoryType: "Vector", Size: 1 }],
    ReferenceArguments: [{ TargetName: "y", FillValue: 12 }],
  };
  return {
    "p.json": JSON.stringify(t1Of({ A: [2, 5] }, [], kernel), null, 1),
    "k.src": `// é\n#include "a.h"\n#include "a.h"\n${SIGNATURES[Language]} { y[0] = \\\n  TIMES(4); }\n`,
    "a.h": "// é\n#pragma once\n#include <b.h>\ntypedef struct { int once; } Once;\n#define TIMES(x) \\\n  (B * (x))\n",
    "more/b.h": `#include "c.h"\n${body}`,
    "more/c.h": "#define B (A + 1)\n",
  };
}

const marksIn = (folder) => readdirSync(folder, { recursive: true }).filter((name) => /(^|\/)MARK$/.test(name));

describe.for([
  ["c", "C", "UTF-16 and CRLF"],
  ["c", "C", "a byte-order mark and CRLF"],
  ["opencl", "OpenCL", "big-endian UTF-16"],
  ["opencl", "OpenCL", "CR alone"],
  ["emulator", "CUDA", "UTF-16 and CRLF"],
])("on %s, %s with headers in %s", { tags: ["slow"] }, ([device, language, way]) => {
  needsDevice(device);

  test("is tuned, with the kernel and the store in an odd folder", async () => {
    const at = oddFolderWith(kernelFiles(language), SAVINGS[way]);
    const tuning = await tune(await loadProblem(at("p.json")), { device, strategy: "exhaustive", home: at("home") });
    expect([statusesOf(tuning), marksIn(at())]).toEqual([["ok", "wrong-result"], []]);
  });
});

describe("on c", { tags: ["slow"] }, () => {
  needsDevice("c");

  test("an error in a UTF-16 header cites that header and its line", async () => {
    const problem = await loadProblem(oddFolderWith(kernelFiles("C", "\nint broken = ;\n"), UTF_16)("p.json"));
    expect((await tune(problem, { budget: 1 })).results[0].message).toMatch(/why\?\?\/more\/b\.h:3:\d+: error/);
  });
});

test("a JavaScript kernel may be in UTF-16", { tags: ["slow"] }, async () => {
  const { "p.json": problem } = kernelFiles("JavaScript");
  const files = {
    "p.json": problem.replace("k.src", "k.js"),
    "k.js": 'export function k(y, p) { y[0] = "éé".length * p.A * 3; }\n',
  };
  const tuning = await tune(await loadProblem(oddFolderWith(files, UTF_16)("p.json")), { strategy: "exhaustive" });
  expect(statusesOf(tuning)).toEqual(["ok", "wrong-result"]);
});

describe("inspect", { tags: ["slow"] }, () => {
  needsDevice("emulator");
  needsCudaToolkit();

  test("keeps the lines, and NVRTC reads headers that have a byte-order mark", async () => {
    const at = oddFolderWith(kernelFiles("CUDA"), SAVINGS["a byte-order mark and CRLF"]);
    const { accesses, occupancy } = await inspect(await loadProblem(at("p.json")));
    expect(accesses).toMatchObject([{ file: at("k.src"), line: 4, kind: "store" }]);
    expect(occupancy.registers).toBeGreaterThan(0);
  });
});

test("rewrite gives the same kernel however it and its header were saved", { tags: ["slow"] }, async () => {
  const source = textOf("examples/rewrite/coalescing/scale-rows.cl");
  const files = {
    "k.cl": `#include "at.h"\n${source.replaceAll("row * columns + column", "AT(row, column)")}`,
    "at.h": "// é\n#define AT(r, c) \\\n  ((r) * columns + (c))\n",
  };
  const expected = await rewrite(folderWith(files)("k.cl"));
  for (const [way, save] of Object.entries(SAVINGS)) {
    const source = way.includes("CRLF") ? expected.source.replaceAll("\n", "\r\n") : expected.source;
    expect(await rewrite(oddFolderWith(files, save)("k.cl")), way).toEqual({ ...expected, source });
  }
});
