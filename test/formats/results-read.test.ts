import { truncateSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { InputError, readResults } from "kernelsmith";
import { describe, expect, test } from "vitest";
import { readContent, sampleText, scratchFile, written } from "../support/results.js";

describe("Kernel Tuner caches", () => {
  const closed = sampleText("kernel-tuner.json");
  const cacheOf = (entries: string): string => `{"tune_params_keys": ["x"], "cache": {${entries}}}`;

  test("give the header, the lists in their own order, and every part of an entry", () => {
    const { results, ...header } = readContent(gzipSync(closed));
    expect(header).toEqual({
      ...{ format: "kernel-tuner", kernel: "blur", device: "Example GPU", problemSize: [640, 480], warnings: [] },
      parameters: [
        { name: "block_size_x", values: [64, 16, 32], float: false },
        { name: "scale", values: [1, 2], float: true },
      ],
    });
    expect(results[0]).toStrictEqual({
      ...{ configuration: { block_size_x: 64, scale: 1 }, status: "ok", timeMs: 1.5, samplesMs: [1.25, 1.75] },
      ...{ compileMs: 310.5, timestamp: "2024-03-01T09:15:02.250000+00:00", metrics: { energy: 0.25 } },
      overheadsMs: { benchmark: 4.5, verification: 0, search: 0.5, framework: 2 },
    });
  });

  test("cut off at any character keep exactly their whole entries", () => {
    const text = closed.replace('"energy": 0.5', '"note": "a } \\" NaN", "energy": NaN').trimEnd();
    const ends = [...text.matchAll(/\}(?=,\n"\d|\}\n)/g)].map(({ index }) => index + 1);
    expect(ends).toHaveLength(3);
    for (let length = text.indexOf('"cache": {') + 10; length < text.length; length++) {
      const { results, warnings } = readContent(text.slice(0, length));
      expect(results).toHaveLength(ends.filter((end) => end <= length).length);
      expect(warnings[0]).toMatch(/not closed|cut off inside the entry after line/);
    }
  });

  test("damaged in the middle are refused, not taken for cut off", () => {
    expect(() => readContent(closed.replace('+00:00"},', '+00:00",').slice(0, -4))).toThrow(/not valid JSON at line/);
  });

  test.each([
    ['"time": "CompilationFailedConfig"', "compile-error"],
    ['"time": "RuntimeFailedConfig"', "launch-error"],
    ['"time": "InvalidConfig"', "launch-error"],
    ['"energy": "CompilationFailedConfig"', "compile-error"],
    ['"time": 2.5, "__error__": "CompilationFailedConfig"', "compile-error"],
    ['"time": 1e+20', "launch-error"],
    ['"time": NaN', "launch-error"],
    ['"time": -Infinity', "launch-error"],
  ])("record a failure as %s", (fields, status) => {
    expect(readContent(cacheOf(`"1": {"x": 1, ${fields}}`)).results).toMatchObject([{ status, timeMs: null }]);
  });

  test("are trusted for their entries, not their keys or lists", () => {
    const cache = { a: { x: 9, time: 1 }, b: { x: 4, time: 2 }, c: { x: 3, time: 3 } };
    const { parameters, device } = readContent({ device_name: "", tune_params: { x: [8, 4] }, cache });
    expect(parameters[0]!.values).toEqual([8, 4, 3, 9]);
    expect(device).toBeUndefined();
  });

  test("of one parameter keep the order tried, though their keys are whole numbers", () => {
    const { results } = readContent(cacheOf('"64": {"x": 64, "time": 1}, "8": {"x": 8, "time": 2}'));
    expect(results.map(({ configuration }) => configuration.x)).toEqual([64, 8]);
  });

  test("without a header take the parameters from the keys", () => {
    const { results } = readContent({ cache: { "2,True": { x: 2, pad: true, registers: 30, time: 1 } } });
    expect(results).toMatchObject([{ configuration: { x: 2, pad: true }, metrics: { registers: 30 } }]);
  });

  test("may be a bare list, whose parameters are inferred and named in a warning", () => {
    const { parameters, results, warnings } = readContent([
      { x: 32, power: 80.5, time: 2, GFLOPS: 1.5 },
      { x: 4, power: 70.25, time: 1, GFLOPS: 3 },
    ]);
    expect(parameters).toEqual([{ name: "x", values: [4, 32], float: false }]);
    expect(results[1]!.metrics).toEqual({ power: 70.25, GFLOPS: 3 });
    expect(warnings[0]).toContain('taken to be "x"');
  });
});

describe("T4", () => {
  const rowOf = (fields: object): object => ({ configuration: { x: 1 }, invalidity: "correct", ...fields });

  test("of our version 1 reads in full, and is written again to the byte", () => {
    const recording = readContent(sampleText("t4-version-1.json"));
    expect(recording).toMatchObject({ kernel: "blur", device: "Example CPU", format: "t4" });
    expect(recording.results).toMatchObject([{ timeMs: 1.5, finalist: true }, { status: "crash" }]);
    expect(written(recording, "t4")).toBe(sampleText("t4-version-1.json"));
  });

  test.each([
    [{ timeunit: "miliseconds" }, "time", "", 2500],
    [{ timeunit: "SECONDS" }, "time", "", 2_500_000],
    [undefined, "TotalDuration", "Microseconds", 2.5],
  ])("finds the unit in %j or on the measurement", (metadata, name, unit, ms) => {
    const row = rowOf({ times: { compilation: 2500, runtimes: [2500] }, measurements: [{ name, value: 2500, unit }] });
    expect(readContent({ metadata, results: [row] }).results).toMatchObject([
      { timeMs: ms, compileMs: ms, samplesMs: [ms] },
    ]);
  });

  test("warns where it has to assume the unit", () => {
    expect(readContent({ results: [rowOf({ times: { runtimes: [1] } })] }).warnings[0]).toMatch(/milliseconds were/);
  });

  test("is trusted for invalidity, not correctness", () => {
    const row = rowOf({ invalidity: "compile", correctness: 1, measurements: [{ name: "time", value: "Failed" }] });
    expect(readContent({ results: [row] }).results).toMatchObject([{ status: "compile-error", message: "Failed" }]);
  });

  test("from KTT has its quoted values read as numbers", () => {
    const results = [rowOf({ configuration: { x: "32" }, times: { runtimes: [1] } })];
    expect(readContent({ metadata: { autotuner: "KTT" }, results }).parameters[0]!.values).toEqual([32]);
  });
});

describe("KTT", () => {
  const rowOf = (TotalDuration: number, fields: object = {}): object => ({
    ...{ KernelName: "k", Status: "Ok", TotalDuration, Configuration: [{ Name: "x", Value: 1 }] },
    ...fields,
  });
  const profiled = { ComputationResults: [{ ProfilingData: { Counters: [{ Name: "ipc", Value: 2 }] } }] };
  const read = (...Results: object[]) => readContent({ Metadata: { TimeUnit: "Milliseconds" }, Results });

  test("XML gives every part of a row, with CUDA's blocks as threads", () => {
    const { results, parameters, ...header } = readContent(sampleText("ktt.xml"));
    expect(header).toMatchObject({ format: "ktt-xml", kernel: "blur<float>", device: "Example GPU", api: "CUDA" });
    expect(parameters.map(({ float }) => float)).toEqual([false, false, true]);
    expect(results[0]).toEqual({
      ...{ configuration: { BLOCK: 64, EDGE: "007", SCALE: 2 }, status: "ok", timeMs: 1.50025, samplesMs: [1.50025] },
      ...{ compileMs: 310, overheadsMs: { verification: 0.4, search: 0.1, framework: 2 } },
      ...{ counters: { dram_utilization: 2 }, metrics: { PowerUsage: 90000 } },
      grid: { threads: [640, 480, 1], group: [64, 2, 1] },
      resources: { maxGroupSize: 1024, sharedBytes: 2048, privateBytes: 8, constantBytes: 16, registers: 24 },
    });
    expect(results[1]).toMatchObject({ status: "launch-error", timeMs: null });
  });

  test("JSON from OpenCL counts threads, whatever its GlobalSizeType", () => {
    expect(readContent(sampleText("ktt.json")).results).toMatchObject([
      { configuration: { PAD: true }, timeMs: 1.5, compileMs: 250, grid: { threads: [640, 480, 1] } },
      { status: "wrong-result", timeMs: null },
    ]);
  });

  test("repeats take the median of the unprofiled rows, and the counters of a profiled one", () => {
    expect(read(rowOf(9), rowOf(50, profiled), rowOf(1), rowOf(2)).results).toMatchObject([
      { timeMs: 2, samplesMs: [9, 1, 2], counters: { ipc: 2 } },
    ]);
    expect(read(rowOf(0, { Status: "ComputationFailed" }), rowOf(50, profiled)).results[0]!.timeMs).toBe(50);
    expect(read(rowOf(1), rowOf(1, { Status: "ValidationFailed" })).results[0]!.status).toBe("wrong-result");
  });

  test("rows of different kernels are not merged", () => {
    const { kernel, results, warnings } = read(rowOf(9, { KernelName: "reference" }), rowOf(1), rowOf(3));
    expect([kernel, results[0]!.timeMs]).toEqual(["k", 2]);
    expect(warnings[0]).toMatch(/2 kernels/);
  });
});

describe("bad input", () => {
  test.each([
    ["an empty file", " \n", /it is empty/],
    ["a T1 problem", '{"ConfigurationSpace": {}}', /T1 tuning problem/],
    ["other JSON", '{"name": "x"}', /no results in this JSON.*"name"/],
    ["prose", "hello", /does not hold results/],
    ["a workbook", "PK\x03\x04", /Save the sheet as CSV/],
    ["broken JSON", '{"results": [\n  {,}]}', /line 2, column 4/],
    ["deep JSON", "[".repeat(100_000), /nested too deeply/],
    ["a missing value", '{"tune_params_keys":["x"],"cache":{"1":{"time":1}}}', /cache\["1"\]: parameter "x" has no/],
    ["a negative time", '{"cache":{"1":{"x":1,"time":-1}}}', /cache\["1"\]: expected a `time`/],
    ["an unknown invalidity", '{"results":[{"configuration":{},"invalidity":"?"}]}', /results\[0\]: invalidity/],
    ["a later version", sampleText("t4-version-1.json").replace('"version":1', '"version":2'), /Upgrade/],
    ["an unknown unit", sampleText("ktt.json").replace("Nanoseconds", "Ticks"), /TimeUnit: "Ticks" is not a unit/],
    ["unlike rows", sampleText("ktt.json").replace('"PAD"', '"PADS"'), /Results\[1\]: parameter "PADS" has no/],
    ["other XML", "<html><p/></html>", /not KTT's results/],
    ["broken XML", "<TuningData>\n<Results></TuningData>", /not valid XML at line 2/],
    ["XML cut off", sampleText("ktt.xml").split("</Results>")[0]!, /cut off/],
    ["entities", '<!DOCTYPE a [<!ENTITY b "c">]><TuningData>&b;</TuningData>', /DOCTYPE/],
  ])("%s is refused with the file and the cause", (_, text, cause) => {
    expect(() => readContent(text)).toThrow(InputError);
    expect(() => readContent(text)).toThrow(new RegExp(`\\d-results: .*${cause.source}`));
  });

  test("a file over the limit is refused", () => {
    const path = scratchFile();
    writeFileSync(path, "{");
    truncateSync(path, 257 * 2 ** 20);
    expect(() => readResults(path)).toThrow(/limit of 256 MiB/);
  });
});
