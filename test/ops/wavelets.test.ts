import { execFileSync } from "node:child_process";
import fc from "fast-check";
import { planWavelet, waveletTransform } from "kernelsmith/ops";
import { describe, expect, test } from "vitest";
import { KINDS as EXCHANGES, exchangesOf } from "../../dist/ops/wavelets/exchanges.js";
import { folderWith } from "../support/files.js";
import { inProject, needsDevice, needsPython, python } from "../support/needs.js";
import { fenced } from "../support/ops.js";
import { ARRAYS, noise, transformed } from "../support/wavelets.js";

const KINDS = [
  ...["int8", "int16", "int32"].flatMap((dtype) => ["haar", "5/3"].map((wavelet) => ({ wavelet, dtype }))),
  ...["float32", "float64", "complex64", "complex128"].flatMap((dtype) =>
    ["haar", "9/7"].map((wavelet) => ({ wavelet, dtype })),
  ),
];
const side = fc.oneof(fc.nat(9), fc.integer({ min: 10, max: 150 }));
const shapes = fc.oneof(
  fc.tuple(side, side),
  fc.tuple(fc.oneof(side, fc.integer({ min: 500, max: 40_000 }), fc.constant(16_384))),
  fc.tuple(fc.integer({ min: 2, max: 5 }), fc.integer({ min: 1000, max: 9000 })),
  fc.tuple(fc.integer({ min: 1000, max: 9000 }), fc.integer({ min: 1, max: 5 })),
);

function expectNear(found, expected, dtype) {
  const tolerance = dtype.startsWith("int") ? 0 : found.BYTES_PER_ELEMENT === 4 ? 1e-3 : 1e-9;
  expect(found.findIndex((value, at) => !(Math.abs(value - expected[at]) <= tolerance))).toBe(-1);
}

/** Runs on a fenced copy at a byte offset. */
async function run(options, array, offset = 0) {
  const plan = await planWavelet(options);
  const { view, isIntact } = fenced(array.byteLength, offset);
  view.set(new Uint8Array(array.buffer));
  await plan.run(view);
  expect([isIntact(), plan.device.split(":")[0]]).toEqual([true, array.length > 0 ? options.device : "js"]);
  return new array.constructor(view.slice().buffer);
}

/** Near the definition, with the bits of the TypeScript version, and undone by the inverse. */
async function expectRight(options, offset) {
  const samples = noise(options);
  const coefficients = await run(options, samples, offset);
  expectNear(coefficients, transformed(samples, options), options.dtype);
  const restored = await run({ ...options, inverse: true }, coefficients, offset);
  expectNear(restored, samples, options.dtype);
  if (options.device === "js") return;
  const plain = { ...options, device: "js", configuration: undefined };
  expectNear(coefficients, await run(plain, samples), "int");
  expectNear(restored, await run({ ...plain, inverse: true }, coefficients), "int");
}

function checkAny(device, kinds, lists, numRuns) {
  const choices = Object.entries(lists).map(([name, values]) => [name, fc.constantFrom(...values)]);
  const property = fc.asyncProperty(
    fc.record({ shape: shapes, levels: fc.nat(4), configuration: fc.record(Object.fromEntries(choices)) }),
    fc.constantFrom(...kinds),
    fc.constantFrom(0, 0, 1, 8),
    (each, kind, offset) => expectRight({ ...each, ...kind, device }, offset),
  );
  return fc.assert(property, { seed: 3, numRuns, endOnFailure: true });
}

test("TypeScript transforms any shape", { tags: ["slow"] }, () => checkAny("js", KINDS, {}, 150));

test("the 5/3 of a ramp has no details, until its end", async () => {
  const ramp = Int16Array.of(0, 10, 20, 30, 40, 50);
  expect(await waveletTransform(ramp, { shape: [6], wavelet: "5/3" })).toEqual([
    { name: "L", level: 1, top: 0, left: 0, rows: 1, columns: 3 },
    { name: "H", level: 1, top: 0, left: 3, rows: 1, columns: 3 },
  ]);
  expect([...ramp]).toEqual([0, 20, 43, 0, 0, 10]);
});

test.each([
  [{ wavelet: "db4" }, 'wavelet must be "haar", "5/3" or "9/7"'],
  [{ wavelet: "5/3" }, "takes int8, int16, int32, not float32"],
  [{ dtype: "float64", shape: [2] }, "array holds float32, but the plan is for float64"],
  [{ shape: [2, 2, 2] }, "shape must be [samples] or [rows, columns]"],
  [{ shape: [2, 1.5] }, "shape[1] must be a whole number"],
  [{ shape: [3, 3] }, "array is too short"],
  [{ levels: -1 }, "levels must be a whole number"],
  [{ inverse: "yes" }, "inverse must be true or false"],
  [{ level: 2 }, "Did you mean levels?"],
])("%j is refused before any byte changes", async (changes, message) => {
  const array = new Float32Array(8).fill(1);
  await expect(waveletTransform(array, { shape: [2, 4], wavelet: "9/7", ...changes })).rejects.toThrow(message);
  expect([...array]).toEqual(Array(8).fill(1));
});

describe("against PyWavelets", () => {
  needsPython();

  test("every subband has its coefficients", async () => {
    const cases = ["haar", "9/7", "5/3"].flatMap((wavelet) =>
      [[64], [45], [24, 40], [37, 51]].map((shape) => {
        const options = {
          wavelet,
          shape,
          levels: wavelet === "5/3" ? 1 : 2,
          dtype: wavelet === "5/3" ? "int32" : "float64",
        };
        return { options, samples: [...noise({ ...options, dtype: "int16" })] };
      }),
    );
    const script = inProject("test/ops/wavelets-in-pywavelets.py");
    const expected = JSON.parse(execFileSync(python, [script], { input: JSON.stringify(cases), encoding: "utf8" }));
    for (const [index, { options, samples }] of cases.entries()) {
      const array = ARRAYS[options.dtype].from(samples);
      const subbands = await waveletTransform(array, options);
      expect(subbands.length).toBe(expected[index].length);
      for (const [band, { top, left, rows, columns }] of subbands.entries()) {
        const at = (place) =>
          array[(top + Math.floor(place / columns)) * options.shape.at(-1) + left + (place % columns)];
        expect(rows * columns).toBe(expected[index][band].length);
        const errors = expected[index][band].map((value, place) => Math.abs(value - at(place)));
        // The integer transform rounds at each step.
        expect(Math.max(...errors), JSON.stringify(options)).toBeLessThan(options.wavelet === "5/3" ? 3 : 1e-5);
      }
    }
  });
});

const REARRANGE = ["swaps", "shifts"];
const FEW = [{ wavelet: "9/7", dtype: "float32" }];

describe("on c", () => {
  needsDevice("c");
  const lists = { REARRANGE: [...REARRANGE, "cycles"], CHUNK: [2048, 65_536] };

  test("any shape, by any rearrangement", { tags: ["slow"] }, () => checkAny("c", FEW, lists, 40));

  test("every type", { tags: ["slow"] }, () => checkAny("c", KINDS, lists, 250));

  test.each(lists.REARRANGE)("threads share a large image, by %s", async (REARRANGE) => {
    await expectRight({ ...FEW[0], shape: [331, 523], levels: 2, device: "c", configuration: { REARRANGE } });
  });

  test("the steps of rearrange.h are those of exchanges.ts", { tags: ["slow"] }, () => {
    const [most, program] = [300, folderWith()("steps")];
    const source = `#include <stdio.h>
      #include "host.h"
      #include "exchange.h"
      #define move_of(s, index) (index || printf("%u,%u,%u,%u ", s.kind, s.first, s.size, s.moves), move_of(s, index))
      #include "rearrange.h"
      int main(void) {
        char line[${most}] = {0};
        for (int at = 0; at < 2 * ${most}; at++) exchange_slots((slots){line, at / 2, 1, 1}, at % 2), puts("");
      }`;
    const flags = ["-DINVERSE=0", `-I${inProject("src/ops/wavelets")}`];
    execFileSync("cc", [...flags, "-x", "c", "-", "-o", program], { input: source });
    const described = ({ kind, first, size, moves }) => `${[EXCHANGES.indexOf(kind), first, size, moves]} `;
    const lines = Array.from({ length: 2 * most }, (_, at) => exchangesOf(at >> 1, 1, at % 2 === 1).map(described));
    expect(String(execFileSync(program))).toBe(lines.map((steps) => `${steps.join("")}\n`).join(""));
  });

  test("a transform that changes nothing has nothing to measure", async () => {
    const plan = await planWavelet({ ...FEW[0], shape: [9], levels: 0, effort: "measure" });
    expect([plan.device, plan.origin]).toEqual(["c", "estimated"]);
  });

  test("a measured plan is right", { tags: ["slow"] }, async () => {
    const options = { ...FEW[0], shape: [50, 60], device: "c", effort: "measure", home: folderWith()() };
    expect((await planWavelet(options)).origin).toBe("measured");
    await expectRight({ ...options, effort: "estimate" });
  });
});

describe("on opencl", { tags: ["slow"] }, () => {
  needsDevice("opencl");
  const lists = { REARRANGE, TILE: [1024], GROUP_SIZE: [64] };

  test.each([...FEW, { wavelet: "5/3", dtype: "int16" }, { wavelet: "haar", dtype: "complex128" }])(
    "$wavelet of $dtype in any shape",
    (kind) => checkAny("opencl", [kind], lists, 25),
  );

  test("an image whose halos take several rounds", async () => {
    await expectRight({
      ...FEW[0],
      shape: [900, 701],
      device: "opencl",
      configuration: { TILE: 1024, GROUP_SIZE: 64 },
    });
  });
});
