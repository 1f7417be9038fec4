import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { InputError, readStar, writeStar } from "kernelsmith/cryoem";
import { expect, test } from "vitest";
import { folderWith } from "../support/files.js";

const TEXT = `# RELION; version 3.1
data_general

_rlnTitle  "a résumé"   # a remark
_rlnCount 2

data_particles
loop_
_rlnImageName #1
_rlnAngleRot #2
1@stack.mrcs	 -10.5
data_1/it's.mrc 1e2 # the last
`;
const BLOCKS = [
  { name: "general", columns: ["rlnTitle", "rlnCount"], isList: true, rows: [["a résumé", "2"]] },
  {
    ...{ name: "particles", columns: ["rlnImageName", "rlnAngleRot"], isList: false },
    rows: [
      ["1@stack.mrcs", "-10.5"],
      ["data_1/it's.mrc", "1e2"],
    ],
  },
];

const read = (contents) => readStar(folderWith({ "a.star": contents })("a.star"));

test.each([
  ["plain", TEXT],
  ["without a last line ending", TEXT.trimEnd()],
  ["with a byte-order mark and CRLF", `\uFEFF${TEXT.replaceAll("\n", "\r\n")}`],
  ["with CR", TEXT.replaceAll("\n", "\r")],
  ["in UTF-16", Buffer.from(`\uFEFF${TEXT}`, "utf16le")],
  ["in Latin-1", Buffer.from(TEXT, "latin1")],
  ["gzipped", gzipSync(TEXT)],
])("reads a file %s", (_, contents) => {
  expect(read(contents)).toEqual(BLOCKS);
});

test("lines keep their numbers across the chunks of a long file", () => {
  for (const padding of ["", " ", "  ", "   "]) {
    const text = `data_${padding}\r\nloop_\r\n_a\r\n${"é\r\n".repeat(40_000)}`;
    expect(read(text)[0].rows.filter(([cell]) => cell === "é").length).toBe(40_000);
    expect(() => read(`${text}1 2`)).toThrow("a.star:40004: the row has 2 values for 1 labels");
  }
});

test.each([
  ["a.star is empty", ""],
  ["a.star:1: a STAR file starts with a data_ line", "x,y\n1,2"],
  ["a.star:6: the row has 1 values for 2 labels. Was the file cut short?", "data_\nloop_\n_a\n_b\n1 2\n3"],
  ["a.star:4: the label a is there twice", "data_\nloop_\n_a\n_a"],
  ["a.star:4: the quote in front of", 'data_\nloop_\n_a\n"open'],
  ["a.star:2: these values have no loop_", "data_\n1 2"],
  ["longer than the limit", `data_\n${"x".repeat(2 ** 21)}`],
])("refuses: %s", (message, text) => {
  expect(() => read(text)).toThrow(message);
});

test("any text that can be written comes back", () => {
  const cell = fc.array(fc.constantFrom("a", " ", "'", '"', "#", "_", "data_", "loop_", "é", "1@"), { maxLength: 4 });
  const rows = fc.array(fc.tuple(cell, cell), { minLength: 1, maxLength: 3 });
  const path = folderWith()("a.star");
  const check = (parts) => {
    const blocks = [
      { name: "t", columns: ["a", "b"], isList: false, rows: parts.map((row) => row.map((each) => each.join(""))) },
    ];
    try {
      writeStar(path, blocks);
    } catch (error) {
      return void expect(error.message).toMatch(/no way to quote.*('.*"|".*')/);
    }
    expect(readStar(path)).toEqual(blocks);
  };
  fc.assert(fc.property(rows, check), { seed: 1, numRuns: 300 });
});

test("any text is read or refused, and nothing else", () => {
  const words = fc.array(fc.constantFrom("data_", "loop_", "_a", "_b", "1", " ", "\n", "\n", "'", "#"), {
    maxLength: 20,
  });
  const check = (parts) => {
    try {
      for (const { columns, rows } of read(`data_\n${parts.join("")}`))
        for (const row of rows) expect(row.length).toBe(columns.length);
    } catch (error) {
      expect(error).toBeInstanceOf(InputError);
    }
  };
  fc.assert(fc.property(words, check), { seed: 2, numRuns: 200 });
});

test("numbers are written in full, and nothing else stands in for a value", () => {
  const path = folderWith()("a.star");
  const write = (row) => writeStar(path, [{ name: "", columns: ["a"], rows: [row] }]);
  write([123456789.25]);
  for (const value of [undefined, null, NaN]) expect(() => write([value])).toThrow("text or a finite number");
  expect(readStar(path)[0].rows).toEqual([["123456789.25"]]);
});
