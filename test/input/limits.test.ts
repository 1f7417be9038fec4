// docs/limits.md. Without its limit, a larger file of each kind takes hours or fills the heap.
import { readFileSync, truncateSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { loadProblem, loadSpace, npy, raw, readResults, tune } from "kernelsmith";
import { readMrc, readStar, writeMrc } from "kernelsmith/cryoem";
import { describe, expect, test } from "vitest";
import { withoutComments } from "../../dist/devices/source-text.js";
import { formatNpyHeader } from "../../dist/formats/npy-header.js";
import { gpuProfile } from "../../dist/gpu/profile.js";
import { limitsOf } from "../../dist/problem/budget.js";
import { wordsOf } from "../../dist/rewrite/syntax/lexer.js";
import { folderWith } from "../support/files.js";
import { range } from "../support/problems.js";
import { t1Of } from "../support/saving.js";

const MEBI = 2 ** 20;
const fileOf = (contents) => folderWith({ "file.json": contents })("file.json");
const space = (values, conditions = []) => loadSpace(fileOf(t1Of(values, conditions)));
const named = (count, values) => Object.fromEntries(range(count).map((index) => [`P${index}`, values]));
/** Gzip members in a row unpack as one file. */
const bomb = (start, fill, mebibytes) =>
  Buffer.concat([gzipSync(start), ...Array(mebibytes).fill(gzipSync(Buffer.alloc(MEBI, fill)))]);

async function expectRefusal(read, message) {
  await expect((async () => read())()).rejects.toMatchObject({
    name: "InputError",
    message: expect.stringMatching(message),
  });
}

const STEPS = /limit of 20000000 steps/;
const leftDeep = range(90).reduce((text) => `(${text}${"+1".repeat(100)})`, "1");
const wrapped = range(150).map((at) => `for v${at + 1} in [[[[[v${at}]]]]]`);

describe("expressions", { tags: ["slow"] }, () => {
  test.for([
    ["a long string", "'a' * 10**10", /limit is 1000000/],
    ["a long shift", "1 << 10**10", /256 bits/],
    ["comparing shared lists", "[[0] * 10**6] * 10**6 == [[0] * 10**6] * 10**6", STEPS],
    ["many long strings", "['a' * 10**6] * 10**6", STEPS],
    ["a long body", `[max(${"x,".repeat(30_000)}x) for x in range(10**6)]`, STEPS],
    ["many large parts", `[${"len(range(10**6)),".repeat(10_000)}]`, STEPS],
    ["open quotes", '"\\'.repeat(99_000), /quote at character 1 is not closed/],
    ["a tree that grows to the left", leftDeep, /nested more than 200 deep/],
    ["a list that grows deep as it runs", `[1 for v0 in [1] ${wrapped.join(" ")}]`, /nested more than 200 deep/],
    ["many clauses", `[${"[1 for x in [1] if x],".repeat(101)}]`, /200 clauses/],
  ])("%s is refused", ([, text, message]) => expectRefusal(() => space({ A: text }), message));

  test("a condition that is costly for every configuration is refused", () =>
    expectRefusal(() => space(named(2, "range(1000)"), ["sum(x * P0 for x in range(10**5 + P1)) > 0"]), STEPS));

  test("a generator may sum a row for each element", async () => {
    const DataSource = "sum(i * k for k in range(256))";
    const Arguments = [
      { Name: "x", Type: "double", MemoryType: "Vector", Size: 20_000, FillType: "Generator", DataSource },
    ];
    expect((await problem({ Arguments })()).args.x.data.at(-1)).toBe(19_999 * 255 * 128);
  });

  test("lookups in a long list, and a costly branch that is seldom taken, are not", async () => {
    const evens = await space(named(2, "range(300)"), ["P0 * P1 in [2 * x for x in range(10**5)]"]);
    expect(evens.size).toBe(300 ** 2 - 150 ** 2);
    expect((await space({ A: "range(10**5)" }, ["A < 5 and sum(range(A)) > 2"])).size).toBe(2);
    expect((await space({ A: "[2 * i for i in range(10**6)]" })).size).toBe(10 ** 6);
  });
});

test("a lookup in a constant list still equates booleans and numbers", async () => {
  expect((await space({ A: [true, false] }, ["A in [1, 2]"])).size).toBe(1);
  expect((await space({ A: [0, 1, 2] }, ["A not in [True]"])).size).toBe(2);
});

const problem = (kernel) => () => loadProblem(fileOf(t1Of({ A: [1] }, [], kernel)));
const doubles = (Size) => ({ Type: "double", MemoryType: "Vector", Size });
const results = (text) => () => readResults(fileOf(text()));
const CSV = "Kernel name,Computation duration (us),A\n";

/** A header that claims these extents, with no data after it. */
function mrcClaiming(...extents) {
  const path = fileOf("");
  writeMrc(path, { data: new Float32Array(1), shape: [1, 1, 1] });
  const header = readFileSync(path).subarray(0, 1024);
  for (const [axis, extent] of extents.entries()) header.writeInt32LE(extent, 4 * axis);
  return header;
}

function sparse(bytes) {
  const path = fileOf("");
  truncateSync(path, bytes);
  return path;
}

test.for([
  ["parameters", () => space(named(1001, [1])), /1001 items; the limit is 1000/],
  ["conditions", () => space({ A: [1] }, Array(1001).fill("A")), /1001 items; the limit is 1000/],
  ["a name", () => space({ ["A".repeat(256)]: [1] }), /longer than 255/],
  ["options", problem({ CompilerOptions: ["-I".padEnd(100_001, "a")] }), /limit of 100000/],
  ["buffers together", problem({ Arguments: Array(1000).fill(doubles(2 ** 28)) }), /this machine's memory/],
  ["deep T1", () => loadSpace(fileOf(`{"a":${"[".repeat(101)}${"]".repeat(101)}}`)), /limit is 100 levels/],
  ["a terabyte of .npy", () => npy(fileOf(formatNpyHeader("<f4", [2 ** 19, 2 ** 19]))), /cut short/],
  ["axes of .npy", () => npy(fileOf(formatNpyHeader("<f4", Array(65).fill(0)))), /65 axes/],
  ["raw data", () => raw(sparse(2 ** 32 + 4), Float32Array), /limit of 4 GiB/],
  ["a terabyte of MRC", () => readMrc(fileOf(mrcClaiming(8192, 8192, 4096))), /cut short/],
  ["a terabyte of gzipped MRC", () => readMrc(fileOf(gzipSync(mrcClaiming(8192, 8192, 4096)))), /limit for gzip/],
  ["digits of a budget", () => limitsOf(`${"1".repeat(100_000)}x`), /a budget is a count/],
  ["a GPU profile", () => gpuProfile(sparse(2 * MEBI)), /limit of 1 MiB/],
  ["a CSV row", results(() => CSV + ",".repeat(2 * MEBI)), /line 2, column 1 is longer than the limit of 1 MiB/],
  [
    "attributes",
    results(
      () =>
        `<TuningData ${range(1001)
          .map((at) => `a${at}="1"`)
          .join(" ")}/>`,
    ),
    /1000 attributes/,
  ],
  ["deep XML", results(() => `<TuningData>${"<a>".repeat(200)}${"</a>".repeat(200)}</TuningData>`), /nested/],
])("past the limit: %s", ([, read, message]) => expectRefusal(read, message));

test.for([
  ["a kernel", async () => tune(await problem({ KernelFile: sparse(65 * MEBI) })()), /limit of 64 MiB/],
  ["a bomb of results", results(() => bomb("{", " ", 4096)), /limit of 256 MiB/],
  ["a bomb of zeros as MRC", () => readMrc(fileOf(bomb(Buffer.alloc(1024), 0, 4096))), /not an MRC file/],
  ["a bomb behind an MRC header", () => readMrc(fileOf(bomb(mrcClaiming(2, 2, 2), 0, 4096))), /far more than/],
  ["a gzipped line of STAR", () => readStar(fileOf(bomb("data_\nloop_\n_a\n", "a ", 4))), /limit of 1 MiB/],
  ["items", results(() => `{"results":[${"0,".repeat(5e6)}0]}`), /limit of 5000000 items/],
  ["objects", results(() => `[${`[${"{},".repeat(1e6)}0],`.repeat(11)}0]`), /limit of 10000000 lists and objects/],
  ["results", results(() => `{"results":[${"0,".repeat(2e6)}0]}`), /limit of 2000000 results/],
  ["CSV rows", results(() => CSV + "k,1,1\n".repeat(2e6 + 1)), /limit of 2000000 results/],
  ["tags", results(() => "<a>".repeat(4e6 + 1)), /limit of 4000000 tags/],
])("past the limit: %s", { tags: ["slow"] }, ([, read, message]) => expectRefusal(read, message));

test("a source with a vast string, or one that is never closed, is scanned", { tags: ["slow"] }, () => {
  for (const code of [`"${"a".repeat(30 * MEBI)}"`, '"\\'.repeat(MEBI)])
    expect(withoutComments(`${code}\n// gone`) === `${code}\n `).toBe(true);
  expect(wordsOf('"\\'.repeat(MEBI / 4)).length).toBe(MEBI / 2);
});

test("an integer buffer takes infinity and NaN as 0, whatever its width", async () => {
  const fills = ["int32", "int64"].map((Type) => ({
    Name: Type,
    Type,
    MemoryType: "Vector",
    Size: 1,
    FillValue: "1e999",
  }));
  const { args } = await problem({ Arguments: fills })();
  expect([args.int32.data[0], args.int64.data[0]]).toEqual([0, 0n]);
});
