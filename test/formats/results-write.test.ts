import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { Ajv2020 } from "ajv/dist/2020.js";
import fc from "fast-check";
import { type Recording, type Result, type ResultFormat, readResults, resultFormats, writeResults } from "kernelsmith";
import { describe, expect, test } from "vitest";
import { inProject, needsPublicData, needsPython, publicData, python } from "../support/needs.js";
import { readContent, sampleText, scratchFile, written } from "../support/results.js";

const optional = <T>(arbitrary: fc.Arbitrary<T>): fc.Arbitrary<T | undefined> =>
  fc.option(arbitrary, { nil: undefined, freq: 2 });

const awkward = [
  "__proto__",
  "constructor",
  "2",
  "a b",
  "Global size",
  "Result status",
  "dram_utilization",
  "Counter: x",
];
const lookalikes = ["007", "1,5", "TRUE", "=1", " x ", "a\nb", "a\r\nb", 'a"b', "a;b", "<&amp;>", "é😀", "NaN", "#N/A"];
const text = fc.oneof(fc.string({ maxLength: 6 }), fc.constantFrom(...awkward, ...lookalikes));
const name = text.filter((given) => given !== "");
const number = fc.double({ noNaN: true, noDefaultInfinity: true }).map((given) => given + 0);
const time = fc.oneof(
  fc.double({ min: 1e-9, max: 1e9, noNaN: true }),
  fc.integer({ min: 1, max: 9999 }).map((n) => n / 8),
);
const count = fc.integer({ min: 1, max: 64 });
const measurements = fc.array(fc.tuple(name, number), { minLength: 1, maxLength: 3 }).map(Object.fromEntries);

const outcomes = fc
  .record({
    status: fc.constantFrom("ok", "ok", "ok", "compile-error", "launch-error", "crash", "timeout", "wrong-result"),
    timeMs: time,
    samplesMs: fc.array(time, { maxLength: 3 }),
    message: optional(text),
    compileMs: time,
    timestamp: optional(fc.constant("2024-03-01T09:15:02.250Z")),
    finalist: optional(fc.boolean()),
    overheadsMs: fc.record({ benchmark: time, verification: time, search: time, framework: time }),
    counters: optional(measurements),
    metrics: optional(measurements),
    grid: optional(fc.tuple(count, count).map(([groups, side]) => ({ threads: [groups * side], group: [side] }))),
    resources: optional(
      fc.record({
        registers: count,
        sharedBytes: count,
        privateBytes: count,
        constantBytes: count,
        maxGroupSize: count,
      }),
    ),
  })
  .map((outcome) => ({ ...outcome, timeMs: outcome.status === "ok" ? outcome.timeMs : null }));

const parameter = fc
  .record({
    name,
    values: fc.uniqueArray(fc.oneof(fc.integer(), number, text, fc.boolean()), {
      minLength: 1,
      maxLength: 4,
      selector: String,
    }),
    float: fc.boolean(),
  })
  .map((given) => ({ ...given, float: given.float && given.values.some(Number.isFinite) }));

const recordings: fc.Arbitrary<Recording> = fc
  .record({
    kernel: optional(name),
    device: optional(name),
    api: optional(fc.constantFrom("CUDA", "OpenCL", "C")),
    platform: optional(name),
    problemSize: optional(fc.array(count, { minLength: 1, maxLength: 3 })),
    parameters: fc.uniqueArray(parameter, { minLength: 1, maxLength: 3, selector: (given) => given.name }),
    outcomes: fc.array(outcomes, { minLength: 4, maxLength: 4 }),
  })
  .map(({ outcomes, ...header }) => {
    const rows = Math.max(...header.parameters.map(({ values }) => values.length));
    const configurationAt = (row: number) =>
      Object.fromEntries(header.parameters.map(({ name, values }) => [name, values[row % values.length]!]));
    return {
      ...header,
      results: outcomes.slice(0, rows).map((rest, row) => ({ configuration: configurationAt(row), ...rest })),
    };
  });

/** The part of a recording that a format promises to keep. Entries, since a matcher may look past `__proto__`. */
function keptBy(format: ResultFormat, recording: Recording): object {
  const { kernel, device, api, platform, problemSize, parameters } = recording;
  const sorted = (fields: object = {}) => Object.entries(fields).sort(([a], [b]) => (a < b ? -1 : 1));
  const core = ({ configuration, status, timeMs, counters, metrics, grid, resources }: Result): object => ({
    ...{ status, timeMs, grid, resources },
    ...{ configuration: sorted(configuration), counters: sorted(counters), metrics: sorted(metrics) },
  });
  if (format === "ktt-csv")
    return { kernel, names: parameters.map(({ name }) => name), results: recording.results.map(core) };
  // Kernel Tuner's keys show a float only on a whole value, and not at all if a string holds a comma.
  const lists = format === "kernel-tuner" ? parameters.map(({ name, values }) => ({ name, values })) : parameters;
  const results = recording.results.map((result) => ({ ...result, ...core(result) }));
  return { kernel, device, api, platform, problemSize, lists, results };
}

test.each(resultFormats)("%s keeps what it promises of any recording", (format) => {
  const roundTrip = fc.property(recordings, (recording) => {
    const read = readContent(written(recording, format));
    expect([read.format, read.warnings]).toEqual([format, []]);
    expect(keptBy(format, read)).toEqual(keptBy(format, recording));
  });
  fc.assert(roundTrip, { seed: 1, numRuns: 150 });
});

test.each(resultFormats)("%s holds a recording with no results", (format) => {
  const { results, warnings } = readContent(
    written({ parameters: [{ name: "X", values: [1], float: false }], results: [] }, format),
  );
  expect([results, warnings]).toEqual([[], [expect.stringContaining("no results")]]);
});

test.each(["ktt-json", "ktt-xml"] as const)("%s says in KTT's own fields what KTT's file said", (format) => {
  const original = readContent(sampleText("ktt.xml"));
  const withoutOurKeys = written(original, format).replace(/kernelsmith/gi, "Ignored");
  expect(readContent(withoutOurKeys)).toEqual({
    ...original,
    format,
    results: original.results.map((result) => ({ ...result, metrics: undefined })),
  });
});

test.each([
  ["a.json", "t4"],
  ["a.XML", "ktt-xml"],
  ["a.csv.gz", "ktt-csv"],
])("the name %s chooses %s", (file, format) => {
  const url = pathToFileURL(scratchFile(file));
  writeResults(url, readContent(sampleText("ktt.csv")));
  expect(readResults(url).format).toBe(format);
  expect(readFileSync(url)[0] === 0x1f).toBe(file.endsWith(".gz"));
});

function recordingOf(name: string, values: readonly (number | string)[]): Recording {
  const results = values.map(
    (value): Result => ({ configuration: { [name]: value }, status: "ok", timeMs: 1, samplesMs: [] }),
  );
  return { parameters: [{ name, values, float: false }], results };
}

test.each([
  ["kerneltuner", recordingOf("x", [1]), /Did you mean kernel-tuner/],
  ["kernel-tuner", recordingOf("time", [1]), /as kernel-tuner: parameter "time"/],
  ["kernel-tuner", recordingOf("x", [1, "1"]), /same key, "1"/],
  ["ktt-xml", recordingOf("x", ["\x01"]), /XML cannot hold/],
])("what %s cannot hold is refused, and no file is left", (format, recording, message) => {
  const path = scratchFile();
  expect(() => writeResults(path, recording, format as ResultFormat)).toThrow(message);
  expect(existsSync(path)).toBe(false);
});

describe("with the public schema", () => {
  needsPublicData();

  test("our T4 is valid against the public schema", () => {
    const schema = JSON.parse(readFileSync(publicData("schemas/t4.json"), "utf8"));
    const validate = new Ajv2020({ strict: false }).compile(schema);
    const valid = fc.property(recordings, (recording) => validate(JSON.parse(written(recording, "t4"))));
    fc.assert(valid, { seed: 2, numRuns: 100 });
  });
});

describe("with Kernel Tuner", () => {
  needsPython();

  test("it replays a cache that we wrote", () => {
    const scales = [2, 0.5, 1e-5, 1e16];
    const statuses = ["ok", "compile-error", "ok", "wrong-result", "ok", "timeout", "ok", "ok"] as const;
    const results = statuses.map(
      (status, index): Result => ({
        configuration: { block_size_x: 32, scale: scales[index >> 1]!, pad: index % 2 === 0, edge: "répété" },
        ...{ status, timeMs: status === "ok" ? 10 - index : null, samplesMs: [], compileMs: 100 },
      }),
    );
    const parameters = [
      { name: "block_size_x", values: [32], float: false },
      { name: "scale", values: scales, float: true },
      { name: "pad", values: [true, false], float: false },
      { name: "edge", values: ["répété"], float: false },
    ];
    const cache = scratchFile("cache.json");
    writeResults(cache, { kernel: "blur", device: "GPU", problemSize: [4096], parameters, results }, "kernel-tuner");

    const run = spawnSync(python, [inProject("test/formats/replay-in-kernel-tuner.py"), cache], { encoding: "utf8" });
    expect(run.status, run.stderr).toBe(0);
    expect(JSON.parse(run.stdout.trim().split("\n").at(-1)!)).toEqual({
      times: [3, 4, 6, 8, 10],
      errors: ["CompilationFailedConfig", "RuntimeFailedConfig", "RuntimeFailedConfig"],
      best: 3,
      simulatedMs: 800,
    });
  });
});
