// A parser gives a value or an InputError for anything. KERNELSMITH_FUZZ multiplies the runs.
import { readFileSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { InvalidArgumentError } from "commander";
import fc from "fast-check";
import { InputError, loadProblem, loadSpace, npy, readResults, resultFormats, writeResults } from "kernelsmith";
import { readMrc, readStar, writeMrc } from "kernelsmith/cryoem";
import { describe, expect, test } from "vitest";
import { assignments } from "../../dist/cli/flags.js";
import { formatNpyHeader } from "../../dist/formats/npy-header.js";
import { gpuProfile } from "../../dist/gpu/profile.js";
import { formatTime, limitsOf, millisecondsOf } from "../../dist/problem/budget.js";
import { folderWith } from "../support/files.js";
import { inProject } from "../support/needs.js";
import { t1Of } from "../support/saving.js";

const runs = (count) => ({ seed: 11, numRuns: count * Number(process.env.KERNELSMITH_FUZZ ?? 1) });
const at = folderWith();
const bytesOf = (path) => readFileSync(inProject(path));

/** Fails on any error but a refusal, and unless some inputs are read and some refused. */
async function fuzz(inputs, read, count) {
  const outcomes = new Set();
  const property = fc.asyncProperty(inputs, async (input) => {
    try {
      await read(input);
      outcomes.add("read");
    } catch (error) {
      if (!(error instanceof InputError || error instanceof InvalidArgumentError)) throw error;
      outcomes.add("refused");
    }
  });
  await fc.assert(property, runs(count));
  expect([...outcomes].sort()).toEqual(["read", "refused"]);
}

const fromFile = (read) => (contents) => {
  writeFileSync(at("input.json"), contents);
  return read(at("input.json"));
};
const joined = (pieces) => fc.array(fc.constantFrom(...pieces), { maxLength: 6 }).map((parts) => parts.join(""));

const SPLINTERS = [
  ..."\"'{}[]()<>,;:=&#_-.09\\ \n\r\0\xff",
  "",
  "NaN",
  "1e999",
  "__proto__",
  "&#x110000;",
  "9".repeat(30),
  "loop_\n",
];

/** The bytes with a few stretches replaced, each within the first `span`. */
function damaged(bytes, span = bytes.length) {
  const edit = fc.tuple(fc.noBias(fc.nat(span)), fc.constantFrom(0, 1, 1, 4, 40, 1e9), fc.constantFrom(...SPLINTERS));
  const apply = (text, [start, length, splinter]) => text.slice(0, start) + splinter + text.slice(start + length);
  return fc
    .array(edit, { minLength: 1, maxLength: 3 })
    .map((edits) => Buffer.from(edits.reduce(apply, bytes.toString("latin1")), "latin1"));
}

const STRANGERS = [
  null,
  true,
  0,
  -1,
  0.5,
  1e308,
  "",
  "x",
  "None",
  "[[1]]",
  "1e999",
  "-1",
  "__proto__",
  "a\0",
  [],
  [[]],
  [null],
  {},
  { toString: 1 },
  [{ toString: 1 }],
  undefined,
];

/** Valid JSON, with a few values replaced by ones of any type. */
function reshaped(bytes) {
  const document = JSON.parse(bytes);
  let size = 0;
  JSON.stringify(document, (_, value) => (size++ >= 0 ? value : undefined));
  const edit = fc.tuple(fc.noBias(fc.integer({ min: 1, max: size })), fc.constantFrom(...STRANGERS));
  return fc.array(edit, { minLength: 1, maxLength: 2 }).map((edits) => {
    const [changes, seen] = [new Map(edits), []];
    return JSON.stringify(document, (_, value) =>
      changes.has(seen.push(0) - 1) ? structuredClone(changes.get(seen.length - 1)) : value,
    );
  });
}

/** What is read can also be written, or is refused for that format. */
function convert(path) {
  const recording = readResults(path);
  for (const format of resultFormats) writeResults(at("output"), recording, format);
}

const { expression } = fc.letrec((tie) => {
  const part = tie("expression");
  const operators = "+ - * / // % ** << >> & | ^ == < in is and or".split(" ");
  const functions = "range list set sorted len sum prod any min max abs int float round pow gcd log sqrt ceil".split(
    " ",
  );
  return {
    expression: fc.oneof(
      { maxDepth: 4 },
      fc.constantFrom("0", "1", "-3", "400", "0.5", "1e999", "2**70", "'a'", "''", "None", "True", "[]", "i"),
      fc.tuple(part, fc.constantFrom(...operators), part).map((parts) => `(${parts.join(" ")})`),
      fc
        .tuple(fc.constantFrom(...functions, "", "-", "~", "not "), fc.array(part, { minLength: 1, maxLength: 2 }))
        .map(([name, args]) => `${name}(${args})`),
      fc
        .tuple(part, part)
        .chain(([a, b]) =>
          fc.constantFrom(`[${a}, ${b}]`, `${a}[${b}]`, `[${a} for i in ${b}]`, `(${a} if i else ${b})`),
        ),
    ),
  };
});

describe("anything is read or refused", { tags: ["slow"] }, () => {
  test("as an expression, in a list of values, a condition or a generator", () => {
    const generator = (DataSource) => ({
      Type: "int64",
      MemoryType: "Vector",
      Size: 3,
      FillType: "Generator",
      DataSource,
    });
    const documents = expression.chain((text) =>
      fc.constantFrom(
        t1Of({ A: text }),
        t1Of({ i: [0, 1, 2.5] }, [text]),
        t1Of({ A: [1] }, [], { Arguments: [generator(text)] }),
      ),
    );
    return fuzz(
      documents.map((each) => JSON.stringify(each)),
      fromFile((path) => loadProblem(path).then(() => loadSpace(path))),
      1500,
    );
  });

  test("as T1", () => {
    const sample = Buffer.from(String(bytesOf("examples/stencil/stencil.json")).replaceAll("1024", "8"));
    const document = {
      ...JSON.parse(sample),
      Budget: [{ Type: "TuningDuration", BudgetValue: 5 }],
      Search: { Name: "auto" },
    };
    Object.assign(document.KernelSpecification, {
      CompilerOptions: ["-Ia", "-DX={ROWS}"],
      ProblemSize: [8],
      Device: { DeviceId: 0 },
    });
    document.KernelSpecification.Arguments.push({
      Type: "custom",
      TypeSize: 2,
      MemoryType: "Vector",
      Size: 2,
      FillType: "Random",
      RandomSeed: 1,
      FillValue: 3,
    });
    return fuzz(fc.oneof(damaged(sample), reshaped(JSON.stringify(document))), fromFile(loadProblem), 1000);
  });

  test.for(["kernel-tuner.json", "t4-version-1.json", "ktt.json", "ktt.xml", "ktt.csv", "../journal-version-1.jsonl"])(
    "as %s",
    (name) => {
      const sample = bytesOf(`test/samples/results/${name}`);
      const inputs = [
        damaged(sample),
        damaged(sample),
        ...(name.endsWith(".json") ? [reshaped(sample), reshaped(sample)] : []),
        damaged(gzipSync(sample)),
      ];
      return fuzz(fc.oneof(...inputs), fromFile(convert), 400);
    },
  );

  test("as a GPU profile", () => fuzz(reshaped(bytesOf("src/gpu/profiles/gtx280.json")), fromFile(gpuProfile), 200));

  test("as STAR", () => {
    const sample = Buffer.from("data_a\n_one 1\n\ndata_b\nloop_\n_x #1\n_y #2\n'a b' 1\n\"c\" 2 # note\n");
    return fuzz(damaged(sample), fromFile(readStar), 500);
  });

  test("as .npy", () => {
    const sample = Buffer.concat([formatNpyHeader(">c8", [2, 3]), Buffer.alloc(48, 255)]);
    const fortran = Buffer.from(sample.toString("latin1").replace("False", "True "), "latin1");
    return fuzz(
      fc.oneof(damaged(sample, 80), damaged(fortran, 80)),
      fromFile((path) => npy(path, BigInt64Array)),
      1000,
    );
  });

  test("as MRC, gzipped or not", () => {
    writeMrc(at("sample.mrc"), { data: new Float32Array(24), shape: [2, 3, 4] });
    const inputs = damaged(readFileSync(at("sample.mrc")), 220);
    return fuzz(
      fc.oneof(
        inputs,
        inputs.map((bytes) => gzipSync(bytes)),
      ),
      fromFile(readMrc),
      500,
    );
  });

  test("as a budget, which is then a positive amount", () => {
    const texts = joined([
      "1",
      "0",
      "25",
      ".",
      "e",
      "-",
      " ",
      "%",
      "s",
      "ms",
      "m",
      "min",
      "h",
      "µs",
      "e999",
      "0x",
      "Infinity",
    ]);
    return fuzz(
      texts,
      (text) => expect(Object.values(limitsOf(text))).toEqual([expect.toSatisfy((amount) => amount > 0)]),
      2000,
    );
  });

  test("as --set", () => fuzz(joined(["A", "=", "A=", ",", " ", "1", "\n", "<", "__proto__="]), assignments, 1000));
});

describe("what is written comes back", { tags: ["slow"] }, () => {
  test("a time, to its three digits or to the minute", () => {
    const property = fc.property(fc.double({ min: 1e-6, max: 1e9, noNaN: true }), (ms) => {
      expect(Math.abs(millisecondsOf("it", formatTime(ms)) / ms - 1)).toBeLessThan(0.02);
    });
    fc.assert(property, runs(300));
  });

  test("a --set list", () => {
    const names = fc.constantFrom("A", "b_2", "__proto__", "constructor");
    const values = fc.constantFrom("1", "-2.5", "", "unsigned int", "pair<int, 4>", "$(x)", "'q'");
    const property = fc.property(
      fc.array(fc.tuple(names, values), { minLength: 1 }),
      fc.constantFrom(",", ", ", " "),
      (pairs, gap) => {
        const read = assignments(pairs.map((pair) => pair.join("=")).join(gap));
        expect(Object.entries(read)).toEqual([...new Map(pairs)]);
      },
    );
    fc.assert(property, runs(300));
  });

  test("a .npy header", () => {
    const property = fc.property(fc.array(fc.nat(3), { maxLength: 5 }), (shape) => {
      const data = Int16Array.from(
        { length: shape.reduce((product, extent) => product * extent, 1) },
        (_, index) => index,
      );
      expect(fromFile(npy)(Buffer.concat([formatNpyHeader("<i2", shape), Buffer.from(data.buffer)]))).toEqual(data);
    });
    fc.assert(property, runs(100));
  });
});
