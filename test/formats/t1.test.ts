import { gzipSync } from "node:zlib";
import { loadProblem, loadSpace, tune } from "kernelsmith";
import { describe, expect, test } from "vitest";
import { folderWith } from "../support/files.js";
import { inProject, needsDevice, needsPublicData, publicData } from "../support/needs.js";
import { statusesOf } from "../support/problems.js";

const vector = (Name, rest) => ({ Name, Type: "float", MemoryType: "Vector", Size: 8, ...rest });

function document(kernel = {}, rest = {}) {
  return {
    ConfigurationSpace: {
      TuningParameters: [
        { Name: "WG", Type: "int", Values: "[4, 8]" },
        { Name: "TILE", Type: "uint", Values: [1, 3] },
      ],
    },
    KernelSpecification: {
      Language: "OpenCL",
      KernelName: "f",
      KernelFile: "f.cl",
      GlobalSize: { X: "64 // TILE" },
      LocalSize: { X: "WG" },
      ...kernel,
    },
    ...rest,
  };
}
const load = (contents, files = {}) => loadProblem(folderWith({ "p.json": contents, ...files })("p.json"));

test.each([
  [{}, { threads: [21, 1, 1] }],
  [{ GlobalSizeType: "CUDA" }, { groups: [21, 1, 1] }],
  [{ Language: "CUDA" }, { groups: [21, 1, 1] }],
  [{ Language: "CUDA", GlobalSizeType: "OpenCL" }, { threads: [21, 1, 1] }],
  [{ ProblemSize: [48, 5], GridDivX: ["WG", "TILE"] }, { groups: [4, 5, 1] }],
  [{ ProblemSize: 48 }, { groups: [12, 1, 1] }],
  [{ ProblemSize: [48], GlobalSize: { X: "ProblemSize[0] // TILE" } }, { threads: [16, 1, 1] }],
])("the launch of %j", async (kernel, launch) => {
  expect((await load(document(kernel))).launch({ WG: 4, TILE: 3 })).toEqual({ ...launch, group: [4, 1, 1] });
});

test("a file reads the same however it was saved", async () => {
  const text = JSON.stringify(document(), null, 2);
  const utf16 = Buffer.from(`\ufeff${text}`, "utf16le");
  const camel = text.replace(/"([A-Z])([a-z]\w*)":/g, (_, first, rest) => `"${first.toLowerCase()}${rest}":`);
  for (const contents of [
    `\ufeff${text}`,
    text.replaceAll("\n", "\r\n"),
    utf16,
    Buffer.from(utf16).swap16(),
    gzipSync(text),
    camel,
  ]) {
    expect((await load(contents)).launch({ WG: 8, TILE: 1 })).toEqual({ threads: [64, 1, 1], group: [8, 1, 1] });
  }
});

test("buffers are filled as declared", async () => {
  const Arguments = [
    vector("constant", { FillType: "Constant", FillValue: 2.5, AccessType: "WriteOnly", Size: "max(WG) // 4" }),
    vector("random", { FillType: "Random", FillValue: 10, RandomSeed: 5, AccessType: "ReadOnly", Type: "float4" }),
    vector("file", { FillType: "BinaryRaw", DataSource: "data/x.bin", Type: "int16", Size: undefined }),
  ];
  const files = { "data/x.bin": new Uint8Array(Int16Array.of(-1, 2).buffer) };
  const { args } = await load(document({ Arguments }), files);
  expect(args.constant).toMatchObject({ access: "output", data: Float32Array.of(2.5, 2.5) });
  expect(args.file).toMatchObject({ access: "inout", data: Int16Array.of(-1, 2) });
  expect(args.random.data).toHaveLength(32);
  expect(Math.max(...args.random.data)).toSatisfy((most) => most > 5 && most < 10);
  expect((await load(document({ Arguments }), files)).args.random.data).toEqual(args.random.data);
});

test.each([
  [
    document({ LocalSize: { X: "WGG" } }),
    /p\.json: KernelSpecification\.LocalSize\.X "WGG" names WGG, which is not a parameter\. Did you mean WG\?/,
  ],
  [document({ KernelName: undefined }), /KernelSpecification\.KernelName is missing/],
  [document({ Language: "OpenLC" }), /Did you mean OpenCL\?/],
  [document({ Arguments: [vector("x", { Size: "WG * 2" })] }), /Arguments\[0\]\.Size .* Use max\(WG\)/],
  [document({ Arguments: [vector("x", { Size: 1e12 })] }), /Arguments\[0\]: .* past the limit of 4 GiB/],
  [document({ Arguments: [vector("x", { FillType: "Script" })] }), /FillType is Script, which is not read/],
  [
    document({ Arguments: [{ Name: "n", Type: "int8", MemoryType: "Scalar", FillValue: 300 }] }),
    /300 is not a value of type int8/,
  ],
  [document({ Arguments: [vector("out")], ReferenceArguments: [{ TargetName: "outt" }] }), /Did you mean out\?/],
  [document({}, { Budget: [{ Type: "ConfigurationFraction", BudgetValue: 7 }] }), /Budget\[0\]: a budget is/],
  [
    { ConfigurationSpace: { TuningParameters: [{ Name: "A", Type: "int", Values: "[1.5]" }] } },
    /has 1\.5, but the Type of A is int/,
  ],
  [{ results: [] }, /not a T1 problem/],
  ['{\n "a": 1,\n}', /not valid JSON at line 3, column 1/],
])("fault %#", async (contents, message) => {
  await expect(load(contents)).rejects.toThrow(message);
});

test("a gzip bomb is refused", async () => {
  await expect(loadSpace(folderWith({ p: gzipSync(Buffer.alloc(2 ** 25, 32)) })("p"))).rejects.toThrow(
    /limit of 16 MiB/,
  );
});

describe("on the c device", () => {
  needsDevice("c");

  const problem = (reference, rest = {}) => ({
    ConfigurationSpace: {
      TuningParameters: [
        { Name: "ERROR", Type: "float", Values: "[0, 0.25, 2]" },
        { Name: "LEVEL", Type: "int", Values: "[2]" },
      ],
    },
    KernelSpecification: {
      Language: "C",
      KernelName: "f",
      KernelFile: "f.c",
      CompilerOptions: ["", "-Iinclude -DCHOSEN={LEVEL}"],
      Arguments: [
        vector("y", { AccessType: "WriteOnly" }),
        { Name: "n", Type: "int32", MemoryType: "Scalar", FillValue: 8 },
      ],
      ReferenceArguments: [{ Name: "r", TargetName: "y", FillType: "Generator", DataSource: "10 + i", ...reference }],
    },
    ...rest,
  });
  // ERROR / 4 would be 0 if the value 2 reached the kernel as an integer.
  const files = {
    "f.c": "#include <base.h>\nvoid f(float *y, int n) { while (n--) y[n] = BASE * CHOSEN + n + ERROR / 4; }",
    "include/base.h": "#define BASE 5",
  };

  test.each([
    ["SideBySideComparison", 0.1, ["ok", "ok", "wrong-result"]],
    ["SideBySideRelativeComparison", 0.06, ["ok", "ok", "ok"]],
    ["AbsoluteDifference", 0.4, ["ok", "wrong-result", "wrong-result"]],
  ])("%s", async (ValidationMethod, ValidationThreshold, statuses) => {
    const loaded = await load(problem({ ValidationMethod, ValidationThreshold }), files);
    expect(statusesOf(await tune(loaded, { strategy: "exhaustive" }))).toEqual(statuses);
  });

  test("the file's search and budget are defaults", async () => {
    const rest = { Search: { Name: "Deterministic" }, Budget: { Type: "ConfigurationCount", BudgetValue: 2 } };
    const loaded = await load(problem({}, rest), files);
    expect((await tune(loaded)).results.map(({ configuration }) => configuration.ERROR)).toEqual([0, 0.25]);
    expect((await tune(loaded, { budget: "100%" })).results).toHaveLength(3);
  });
});

describe("on the opencl device", () => {
  needsDevice("opencl");

  test("the example is right in every configuration", { tags: ["slow"] }, async () => {
    const tuning = await tune(await loadProblem(inProject("examples/stencil/stencil.json")), { budget: 3 });
    expect([tuning.checked, ...statusesOf(tuning)]).toEqual([true, "ok", "ok", "ok"]);
  });
});

describe("public problems", () => {
  needsPublicData();

  test("Kernel Tuner's dialect takes its grid from ProblemSize", async () => {
    const { launch, args } = await loadProblem(publicData("problems/benchmark_hub-convolution_milo.json"));
    expect(launch({ block_size_x: 32, block_size_y: 4, tile_size_x: 2, tile_size_y: 1 })).toEqual({
      groups: [64, 1024, 1],
      group: [32, 4, 1],
    });
    expect(args.input_image.data.length).toBe(4110 * 4110);
  });
});

test.each([
  [document({ Arguments: [vector("x", { DataSource: "i" })] }), /Arguments\[0\]\.FillType is missing/],
  [
    document({}, { ConfigurationSpace: { ...document().ConfigurationSpace, Condition: ["WG > 4"] } }),
    /ConfigurationSpace\.Condition is not a field of T1\. Did you mean Conditions\?/,
  ],
])("slip %# would change the problem, and is refused", async (contents, message) => {
  await expect(load(contents, { "f.cl": "" })).rejects.toThrow(message);
});
