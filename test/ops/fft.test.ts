import { execFileSync } from "node:child_process";
import fc from "fast-check";
import { fft, planFft } from "kernelsmith/ops";
import { afterEach, describe, expect, test, vi } from "vitest";
import { arrayTypeOf, dft, errorOf, FFT_DTYPES, lengthsOf, noiseFor, productOf } from "../support/fft.js";
import { folderWith } from "../support/files.js";
import { inProject, needsCommand, needsDevice, needsPython, python } from "../support/needs.js";

const SLOW = { tags: ["slow"] };
const MARGIN = 40;

const upTo = (max) => fc.integer({ min: 1, max });
const transforms = fc.record({
  shape: fc.oneof(fc.tuple(upTo(700)), fc.tuple(upTo(70), upTo(70)), fc.tuple(upTo(20), upTo(20), upTo(20))),
  dtype: fc.constantFrom(...FFT_DTYPES),
  batch: fc.constantFrom(1, 1, 2, 3, 9),
  inverse: fc.boolean(),
  norm: fc.constantFrom("backward", "ortho", "forward"),
  overwrite: fc.boolean(),
});
const placements = fc.record({ offset: fc.nat(5), inPlace: fc.boolean() });
const inBothDirections = (dtypes) => dtypes.flatMap((dtype) => [false, true].map((inverse) => ({ dtype, inverse })));

/** Runs twice, on arrays that are too long, start at an odd place, and have NaN around them. */
async function run(options, { offset = 1, inPlace = false } = {}) {
  const plan = await planFft(options);
  const [input, lengths] = [noiseFor(options), lengthsOf(options)];
  const wholes = lengths.map((length) => new input.constructor(offset + length + MARGIN).fill(NaN));
  const [src, apart] = wholes.map((whole) => whole.subarray(offset));
  const dst = inPlace && options.dtype.startsWith("complex") ? src : apart;
  for (const _ of [0, 1]) {
    src.set(input);
    plan.run(src, dst);
  }
  const margins = wholes.flatMap((whole) => [...whole.subarray(0, offset), ...whole.subarray(-MARGIN)]);
  expect([plan.device, margins.every(Number.isNaN)]).toEqual([options.device, true]);
  if (dst !== src && !options.overwrite) expect(errorOf(src.subarray(0, input.length), input)).toBe(0);
  return dst.subarray(0, lengths[1]);
}

function expectNear(found, expected, options) {
  expect(errorOf(found, expected), JSON.stringify(options)).toBeLessThan(found.BYTES_PER_ELEMENT === 4 ? 1e-6 : 1e-14);
}

async function expectDefinition(options, placement) {
  expectNear(await run(options, placement), dft(noiseFor(options), options), options);
}

/** For sizes at which the definition takes too long. */
async function expectAsPlain(options, placement) {
  const expected = new (arrayTypeOf(options.dtype))(lengthsOf(options)[1]);
  (await planFft({ ...options, device: "js", configuration: undefined })).run(noiseFor(options), expected);
  expectNear(await run({ ...options, device: "c" }, placement), expected, options);
}

function checkAny(options, numRuns) {
  const property = fc.asyncProperty(transforms, options, placements, (transform, more, placement) =>
    expectDefinition({ ...transform, ...more }, placement),
  );
  return fc.assert(property, { seed: 5, numRuns, endOnFailure: true });
}

test("one call gives half the spectrum of a real signal, and the signal back", async () => {
  const [signal, spectrum] = [Float64Array.of(1, 2, 3, 4), new Float64Array(6)];
  expect(await fft(signal, spectrum, { shape: [4] })).toEqual([3]);
  expect([...spectrum].map((value) => value + 0)).toEqual([10, 0, -2, 2, -2, 0]);
  await fft(spectrum, signal.fill(0), { shape: [4], inverse: true });
  expect([...signal]).toEqual([1, 2, 3, 4]);
});

test.each(inBothDirections(["float32", "complex128"]))("TypeScript follows the definition: %j", (kind) =>
  expectDefinition({ ...kind, shape: [3, 37, 6], batch: 2, device: "js" }, { inPlace: true }),
);

test("TypeScript transforms any shape", SLOW, () => checkAny(fc.constant({ device: "js" }), 150));

test.each([
  [{ shape: [] }, "shape must be 1 to 3 extents"],
  [{ shape: [2, 0] }, "shape[1] must be a whole number, 1 or more, not 0"],
  [{ shape: [2 ** 20, 2 ** 20] }, "past the limit of 4 GiB"],
  [{ shape: [3, 3] }, "src is too short: it has 8 elements, and needs 9"],
  [{ shape: [8] }, "dst is too short: it has 8 elements, and needs 10"],
  [{ dtype: "int32" }, 'dtype must be "float32", "complex64", "float64" or "complex128"'],
  [{ dtype: "complex128" }, "src holds float32, but the plan is for float64"],
  [{ batch: 0.5 }, "batch must be a whole number"],
  [{ norm: "none" }, 'norm must be "backward", "ortho" or "forward"'],
  [{ inverse: 1 }, "inverse must be true or false"],
  [{ device: "opencl" }, "fft runs on c and js, not on opencl"],
  [{ batches: 2 }, "Did you mean batch?"],
])("%j is refused before any number changes", async (changes, message) => {
  const dst = new Float32Array(8);
  await expect(fft(new Float32Array(8).fill(1), dst, { shape: [4], ...changes })).rejects.toThrow(message);
  expect([...dst]).toEqual(Array(8).fill(0));
});

test("arrays may overlap only as one complex array", async () => {
  const data = new Float32Array(16);
  const [real, complex] = await Promise.all(["float32", "complex64"].map((dtype) => planFft({ shape: [4], dtype })));
  expect(() => real.run(data)).toThrow("a real transform needs a dst");
  expect(() => real.run(data, data.subarray(0))).toThrow("src and dst overlap");
  expect(() => complex.run(data, data.subarray(7))).toThrow("src and dst overlap");
  data[0] = 1;
  complex.run(data);
  complex.run(data, data.subarray(8));
  expect([...data].map(Math.abs)).toEqual([1, 0, 1, 0, 1, 0, 1, 0, 4, 0, 0, 0, 0, 0, 0, 0]);
});

describe("on c", SLOW, () => {
  needsDevice("c");

  test("any shape, in any configuration", () => {
    const configuration = fc.record({ RADIX: fc.constantFrom(4, 8, 16) });
    return checkAny(fc.record({ device: fc.constant("c"), configuration }), 250);
  });

  test("every length up to 130, in lanes", async () => {
    for (let n = 1; n <= 130; n++) {
      for (const kind of inBothDirections(["float32", "complex128"]))
        await expectAsPlain({ ...kind, shape: [n], batch: 11 });
    }
  });

  test.each([
    ["a long line", { shape: [2 ** 16] }],
    ["a long line in a flat matrix", { shape: [44_100], configuration: { ASPECT: 0.0625, BLOCK: 2 ** 14 } }],
    ["long odd lines", { shape: [3 ** 9], batch: 3 }],
    ["long prime lines", { shape: [10_007], batch: 2 }],
    ["twice a long prime", { shape: [2 * 10_007] }],
    ["two large primes", { shape: [53 * 83, 9] }],
    ["long columns", { shape: [40_000, 2] }],
    ["long rows", { shape: [2, 3, 20_000] }],
    ["an image that threads share", { shape: [300, 422], configuration: { BLOCK: 2 ** 20 } }],
    ["images that threads take whole", { shape: [48, 48], batch: 33 }],
    ["volumes", { shape: [30, 32, 36], batch: 2 }],
    ["a volume that is overwritten", { shape: [30, 32, 36], overwrite: true }],
  ])("%s", async (_, options) => {
    for (const kind of inBothDirections(["float32", "complex128"])) await expectAsPlain({ ...options, ...kind });
    await expectAsPlain({ ...options, dtype: "complex64" }, { inPlace: true });
  });

  test.each([[[24]], [[15]], [[18, 10]]])("a NaN stays in its own signal of %j", async (shape) => {
    const options = { shape, dtype: "float32", batch: 5, device: "c" };
    const [src, dst] = [noiseFor(options), new Float32Array(lengthsOf(options)[1])];
    src[2 * productOf(shape)] = NaN;
    (await planFft(options)).run(src, dst);
    const signals = [...dst.keys()]
      .filter((at) => Number.isNaN(dst[at]))
      .map((at) => Math.floor((5 * at) / dst.length));
    expect(new Set(signals)).toEqual(new Set([2]));
  });

  test("overwrite saves the memory of a spectrum", async () => {
    const options = { shape: [128, 128, 128], dtype: "float32", inverse: true, device: "c" };
    const [keeping, overwriting] = [await planFft(options), await planFft({ ...options, overwrite: true })];
    expect(keeping.spectrumShape).toEqual([128, 128, 65]);
    expect(keeping.workBytes - overwriting.workBytes).toBe(128 * 128 * 65 * 8);
  });

  test.each([
    { shape: [60, 48], dtype: "float32", inverse: true, overwrite: true },
    { shape: [6000], dtype: "complex128" },
  ])("a measured plan is stored, and right: %j", async (transform) => {
    const options = { ...transform, device: "c", home: folderWith()() };
    const { configuration } = await planFft({ ...options, effort: "measure" });
    expect(await planFft(options)).toMatchObject({ origin: "measured", configuration });
    await expectAsPlain(options);
  });

  test("a small plan goes from TypeScript to C as it runs", async () => {
    const options = { shape: [64, 64], dtype: "float32" };
    const [plan, src, dst] = [await planFft(options), noiseFor(options), new Float32Array(lengthsOf(options)[1])];
    expect(plan.device).toBe("js");
    while (plan.device === "js") await plan.run(src, dst);
    plan.run(src, dst.fill(0));
    expectNear(dst, dft(src, options), options);
  });

  describe("with Clang, and vectors of 16 bytes", () => {
    needsCommand("clang");
    afterEach(() => vi.unstubAllEnvs());

    test("any shape", () => {
      vi.stubEnv("CC", process.arch === "x64" ? "clang -mno-avx" : "clang");
      return checkAny(fc.constant({ device: "c", home: folderWith()() }), 100);
    });
  });

  describe("against NumPy", () => {
    needsPython();

    test("both devices have its conventions", async () => {
      const long = [[4093], [2 ** 13]].flatMap((shape) =>
        inBothDirections(["float64"]).map((kind) => ({ ...kind, shape, batch: 1, norm: "backward" })),
      );
      const all = [...fc.sample(transforms, { seed: 7, numRuns: 40 }), ...long];
      const input = JSON.stringify(all.map((options) => ({ options, src: [...noiseFor(options)] })));
      const script = inProject("test/ops/fft-in-numpy.py");
      const expected = JSON.parse(execFileSync(python, [script], { input, encoding: "utf8", maxBuffer: 2 ** 28 }));
      for (const [index, options] of all.entries()) {
        for (const device of ["c", "js"]) expectNear(await run({ ...options, device }), expected[index], options);
      }
    });
  });
});
