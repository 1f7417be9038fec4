import { parse } from "csv-parse/sync";
import { describe, expect, test } from "vitest";
import { readContent, sampleText, written } from "../support/results.js";

const csv = sampleText("ktt.csv");
const [header = "", ...rows] = csv.trimEnd().split("\n");
const body = rows.join("\n");
const european = `${header.replaceAll(",", ";")}\n${body.replaceAll(",", ";").replaceAll(".", ",")}`;

test("KTT's CSV is split into parameters, counters and compilation data", () => {
  const { format, kernel, parameters, results } = readContent(csv);
  expect([format, kernel]).toEqual(["ktt-csv", "blur"]);
  expect(parameters.map(({ values }) => values)).toEqual([
    [16, 32, 64],
    [0.5, 1.5],
    ["clamp", "wrap"],
  ]);
  expect(results[0]).toEqual({
    ...{ configuration: { BLOCK: 64, SCALE: 0.5, EDGE: "clamp" }, status: "ok", timeMs: 1.50025, samplesMs: [1.50025] },
    counters: { "dram__sectors_read.sum": 2_500_000, "smsp__issue_active.avg.pct_of_peak_sustained_active": 41.5 },
    grid: { threads: [307200], group: [64] },
    resources: { maxGroupSize: 1024, sharedBytes: 2048, privateBytes: 0, constantBytes: 16, registers: 24 },
  });
});

describe("after a spreadsheet", () => {
  test.each([
    ["a byte-order mark and CRLF", `\uFEFF${csv.replaceAll("\n", "\r\n")}`],
    ["UTF-16 with tabs", Buffer.from(`\uFEFF${csv.replaceAll(",", "\t")}`, "utf16le")],
    ["semicolons and decimal commas", european],
    ["decimal commas beside 2.5e+06", european.replace("2,5e+06", "2.5e+06")],
    ["a sep= line", `sep=;\n${european}`],
    ["thousands separators", european.replace("1500,25", "1.500,25").replaceAll("307200", "307.200")],
    ["quoted decimal commas", `${header}\n${body.replace(/(\d+)\.([\de+]+)/g, '"$1,$2"')}`],
    ["title and blank rows", `A 5" title,,\n\n,,,\n${header}\n\n${rows.join("\n,,,\n")}`],
    ["a title in brackets", `[draft] blur\n${csv}`],
    ["empty columns on both sides", csv.replace(/^.+$/gm, ",$&,,")],
    ["spaces around cells", csv.replaceAll(",", " , ")],
    ["a repeated header", `${header}\n${rows.join(`\n${header}\n`)}`],
  ])("%s changes nothing", (_, content) => {
    expect(readContent(content)).toEqual(readContent(csv));
  });

  test.each([
    ["bare decimal commas", csv.replace("750.125", "750,125"), /line 3: column 15 has a value but no name.*comma/],
    ["a short row", `title\n${csv.slice(0, -12)}`, /line 5: the row ends after 11 of the header's 14/],
    ["a date for a time", csv.replace("980.5", "5-Sep"), /line 4: column "Computation duration \(us\)": "5-Sep"/],
    ["mixed decimal marks", european.replace("980,5", "980.5"), /line 4: .*"980.5" is not a number/],
    ["an error for a value", csv.replace("wrap", "#NAME?"), /line 3: column "EDGE": .*spreadsheet's error/],
    ["no unit", csv.replace(" (us)", ""), /line 1: .*duration with its unit/],
    ["a column twice", csv.replace("SCALE", "BLOCK"), /line 1: column 6, "BLOCK", repeats/],
    ["an ambiguous comma", 'Kernel name,Duration (us),X\nk,"1,234",1', /line 2: in "1,234".*decimals or thousands/],
  ])("%s is refused with its place", (_, content, message) => {
    expect(() => readContent(content)).toThrow(message);
  });
});

test("a column that looks like an unknown counter draws a warning", () => {
  const lines = Array.from({ length: 20 }, (_, index) => `k,1,${index},${index}.5`);
  const { warnings } = readContent(["Kernel name,Duration (ms),X,Occupancy", ...lines].join("\n"));
  expect(warnings).toEqual([expect.stringContaining('call it "Counter: Occupancy"')]);
});

test("parameters moved past the compilation data are not merged in silence", () => {
  expect(() => readContent("Kernel name,Duration (ms),Registers count,X\nk,1,8,1\nk,2,8,2")).toThrow(/"X" are param/);
  const { warnings } = readContent("Kernel name,Duration (ms),Y,Registers count,X\nk,1,0,8,1\nk,2,0,8,2");
  expect(warnings).toEqual([expect.stringContaining("1 of 2 rows repeat")]);
});

test("no name or string value is written as a formula, and each reads back", () => {
  const values = ["=1+1", "+A1", "-O3", "@SUM(A1)", "\t=1", " =1", "\r=1", "＝1", "'=1"];
  const recording = {
    kernel: "=kernel",
    parameters: [{ name: "=name", values, float: false }],
    results: values.map((value) => ({
      ...{ configuration: { "=name": value }, status: "ok" as const, timeMs: 1, samplesMs: [1] },
      ...{ counters: { "+counter": 1 }, metrics: { "@metric": 2 } },
    })),
  };
  const text = written(recording, "ktt-csv");
  expect(
    parse(text)
      .flat()
      .filter((cell) => /^\s*[=+\-@＝]/.test(cell)),
  ).toEqual([]);
  expect(readContent(text)).toMatchObject(recording);
});
