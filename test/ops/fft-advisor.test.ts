import { readdirSync } from "node:fs";
import fc from "fast-check";
import { adviseFft, fastFftSize, planFft } from "kernelsmith/ops";
import { describe, expect, test } from "vitest";
import { lengthsOf, productOf } from "../support/fft.js";
import { cli, folderWith } from "../support/files.js";
import { needsDevice } from "../support/needs.js";

const SLOW = { tags: ["slow"] };

const isSmooth = (n) => n === 1 || [2, 3, 5, 7].some((prime) => n % prime === 0 && isSmooth(n / prime));
const changes = fc.record({
  change: fc.constantFrom("pad", "crop"),
  maxChange: fc.constantFrom(undefined, 0, 0.01, 0.1),
});

function expectWithin(size, n, { change, maxChange = 1 }) {
  const moved = change === "pad" ? size - n : n - size;
  expect(moved).toBeGreaterThanOrEqual(0);
  expect(moved).toBeLessThanOrEqual(n * maxChange + 1e-6);
}

test("a fast size is even, smooth where it can be, and within the limit", () => {
  const property = fc.property(fc.integer({ min: 2, max: 100_000 }), changes, (n, options) => {
    const size = fastFftSize(n, options);
    expectWithin(size, n, options);
    if (size !== n || options.maxChange === undefined) expect(size % 2).toBe(0);
    if (options.maxChange === undefined) expect(isSmooth(size)).toBe(true);
  });
  fc.assert(property, { seed: 1, numRuns: 60 });
  expect(["pad", "crop"].map((change) => fastFftSize(512, { change }))).toEqual([512, 512]);
  expect(fastFftSize(4093, { change: "pad" })).toBe(4096);
  expect(fastFftSize(4093, { change: "pad", maxChange: 0 })).toBe(4093);
});

test("an estimate pads awkward sizes, and builds nothing", async () => {
  const home = folderWith()();
  const { original, recommendations, breakEven } = await adviseFft({
    shape: [4093, 3710],
    change: "pad",
    count: 5,
    home,
  });
  expect([original.shape, original.estimatedGain, breakEven, readdirSync(home)]).toEqual([
    [4093, 3710],
    1,
    undefined,
    [],
  ]);
  const gains = recommendations.map(({ estimatedGain }) => estimatedGain);
  expect([gains.length, gains]).toEqual([5, gains.toSorted((a, b) => b - a)]);
  expect(gains[0]).toBeGreaterThan(1.5);
  expect(recommendations[0].shape.every(isSmooth)).toBe(true);
  expect(recommendations[0].passes).toBeLessThan(original.passes);
});

test("free settings go to the quickest, and under a cap to what fits", async () => {
  const best = async (options) =>
    (await adviseFft({ shape: [1024, 1024], change: "pad", batch: 8, ...options })).recommendations[0];
  expect(await best({ dtype: ["complex128", "float64", "float32"] })).toMatchObject({ dtype: "float32" });
  const free = { dtype: "complex64", inPlace: [false, true], batched: [true, false] };
  expect(await best(free)).toMatchObject({ batched: true });
  expect(await best({ ...free, batched: true, maxBytes: 2 ** 27 })).toMatchObject({ inPlace: true });
  expect(await best({ ...free, maxBytes: 2 ** 26 })).toMatchObject({ batched: false });
});

test("transposition puts the even axis of a real signal last", async () => {
  const { recommendations } = await adviseFft({ shape: [512, 375], change: "pad", maxChange: 0, transpose: true });
  expect(recommendations).toMatchObject([{ shape: [375, 512], axes: [1, 0] }, { axes: [0, 1] }]);
});

test("cropping goes as far as a cap demands", async () => {
  const { recommendations } = await adviseFft({ shape: [4000, 4000], change: "crop", maxBytes: 6e7, count: 1 });
  expect(recommendations[0].bytes).toBeLessThanOrEqual(6e7);
  expect(recommendations[0].bytes).toBeGreaterThan(4e7);
});

test("every recommendation keeps to the limits", SLOW, async () => {
  const shapes = fc.array(fc.integer({ min: 1, max: 400 }), { minLength: 1, maxLength: 3 });
  const property = fc.asyncProperty(shapes, changes, fc.boolean(), async (shape, limits, transpose) => {
    const options = { shape, ...limits, transpose };
    const maxBytes = (await adviseFft({ ...options, count: 1 })).original.bytes;
    const { recommendations } = await adviseFft({ ...options, maxBytes });
    expect(new Set(recommendations.map((each) => each.shape.join())).size).toBe(recommendations.length);
    for (const each of recommendations) {
      for (const [index, axis] of each.axes.entries()) expectWithin(each.shape[index], shape[axis], limits);
      expect(each.bytes).toBeLessThanOrEqual(maxBytes);
      expect(each.change).toBeCloseTo(productOf(each.shape) / productOf(shape) - 1);
    }
  });
  await fc.assert(property, { seed: 2, numRuns: 50 });
});

test.each([
  [{ change: undefined }, 'change must be "pad" or "crop"'],
  [{ maxChange: -1 }, "maxChange must be a share"],
  [{ maxBytes: "1G" }, "maxBytes must be a number above 0"],
  [{ maxBytes: 100 }, "no transform that is allowed fits in 100 bytes"],
  [{ inPlace: true }, "only a complex transform can be in place"],
  [{ dtype: [] }, "dtype must have at least one value"],
  [{ batched: [true, "no"] }, "batched must be true or false"],
  [{ shape: 100 }, "shape must be 1 to 3 extents"],
  [{ count: 0 }, "count must be a whole number"],
  [{ effort: "patient" }, 'effort must be "estimate" or "measure"'],
])("%j is refused", (changed, message) =>
  expect(adviseFft({ shape: [100], change: "pad", ...changed })).rejects.toThrow(message),
);

describe("on c", SLOW, () => {
  needsDevice("c");

  test("bytes are those of the plan and its arrays", async () => {
    const [{ shape, bytes }] = (await adviseFft({ shape: [61, 67, 71], change: "pad", inverse: true })).recommendations;
    const options = { shape, dtype: "float32", inverse: true, device: "c" };
    const [src, dst] = lengthsOf(options);
    expect(bytes).toBe(4 * (src + dst) + (await planFft(options)).workBytes);
  });

  test("timing ranks the recommendations, and says when it has paid", async () => {
    const advice = await adviseFft({ shape: [2003], change: "pad", count: 4, effort: "measure" });
    const { original, recommendations, spentMs, breakEven } = advice;
    const times = recommendations.map(({ timeMs }) => timeMs);
    expect(times).toEqual(times.toSorted((a, b) => a - b));
    expect(recommendations[0].gain).toBe(original.timeMs / times[0]);
    expect(recommendations[0].gain).toBeGreaterThan(1.5);
    expect(breakEven).toBe(Math.ceil(spentMs / (original.timeMs - times[0])));
  });

  test("an original that is the best never breaks even", async () => {
    const advice = await adviseFft({ shape: [256], change: "pad", effort: "measure" });
    expect(advice).toMatchObject({ breakEven: null, recommendations: [{ shape: [256], gain: 1 }] });
  });

  test("the command prints a table, or the advice as JSON", async () => {
    const flags = [
      "--crop",
      "--max-change",
      "5%",
      "--max-bytes",
      "1G",
      "--batch",
      "2",
      "--batched",
      "either",
      "--inverse",
    ];
    const { stdout } = await cli(["advise-fft", "4093,3710", ...flags, "--json"]);
    const options = {
      change: "crop",
      maxChange: 0.05,
      maxBytes: 2 ** 30,
      batch: 2,
      batched: [true, false],
      inverse: true,
    };
    expect(JSON.parse(stdout).recommendations).toEqual(
      (await adviseFft({ shape: [4093, 3710], ...options })).recommendations,
    );
    expect((await cli(["advise-fft", "2003", "--measure"])).stdout).toMatch(
      /original +2003 +float32.*repays that after/s,
    );
    expect(await cli(["advise-fft", "12,0"])).toMatchObject({ status: 2, stderr: expect.stringContaining("shape[1]") });
  });
});
