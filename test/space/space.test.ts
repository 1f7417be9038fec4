import fc from "fast-check";
import { defineProblem, loadSpace, Space, seededRandom } from "kernelsmith";
import { describe, expect, test } from "vitest";
import { needsPublicData, publicData } from "../support/needs.js";
import { range } from "../support/problems.js";

const kernel = { source: "", language: "c", entry: "f" };
const spaceOf = (parameters, constraints = []) =>
  new Space(defineProblem({ kernel, parameters, constraints, args: {} }));
const take = (iterator, count) => range(count).map(() => iterator.next().value);
const keys = (points) => [...points].map(String).sort();

describe("a listed space", () => {
  const forms = [
    (a, b, _, k) => (p) => (p[a] + p[b]) % 3 !== k % 3,
    (a, b, c, k) => (p) => p[a] !== k || p[b] < p[c],
    (a, b, c, k) => (p) => (p[a] > k ? p[b] > 0 : p[c] < 3),
    (a, _, __, k) => (p) => ({ ...p })[a] !== k,
  ];
  const name = fc.constantFrom("A", "B", "C", "D", "E");
  const constraint = fc
    .tuple(fc.constantFrom(...forms), name, name, name, fc.nat(4))
    .map(([form, ...rest]) => form(...rest));

  test("has exactly the points that a plain filter finds, in order, shuffled and as neighbours", () => {
    const lengths = fc.array(fc.integer({ min: 1, max: 5 }), { minLength: 5, maxLength: 5 });
    const property = fc.property(lengths, fc.array(constraint, { maxLength: 4 }), (sizes, constraints) => {
      const named = (values) => Object.fromEntries(values.map((value, index) => ["ABCDE"[index], value]));
      const all = sizes.reduce(
        (points, size) => points.flatMap((point) => range(size).map((i) => [...point, i])),
        [[]],
      );
      const valid = all.filter((point) => constraints.every((holds) => holds(named(point))));
      const space = spaceOf(named(sizes.map((size) => range(size))), constraints);
      expect([space.cartesian, space.size, space.estimated]).toEqual([all.length, valid.length, false]);
      expect(keys(space.points())).toEqual(keys(valid));
      expect(keys(space.shuffled(seededRandom(1)))).toEqual(keys(valid));
      for (const from of valid.slice(0, 2)) {
        const steps = (point) => point.map((index, at) => Math.abs(index - from[at])).filter(Boolean);
        expect(keys(space.neighbours(from, "hamming"))).toEqual(
          keys(valid.filter((point) => steps(point).length === 1)),
        );
        expect(keys(space.neighbours(from, "adjacent"))).toEqual(
          keys(valid.filter((point) => `${steps(point)}` === "1")),
        );
      }
    });
    fc.assert(property, { seed: 1, numRuns: 150 });
  });

  test("notices a parameter that a constraint reads only rarely", () => {
    expect(spaceOf({ A: range(5000), B: [0, 1] }, [(p) => p.A !== 4321 || p.B === 0]).size).toBe(9999);
  });

  test("checks a constraint as soon as its parameters are bound", () => {
    let calls = 0;
    const parameters = Object.fromEntries(range(7).map((index) => [`P${index}`, range(10)]));
    const chain = range(6).map((index) => (p) => ++calls && p[`P${index}`] === p[`P${index + 1}`]);
    expect(spaceOf(parameters, chain).size).toBe(10);
    expect(calls).toBeLessThan(2000);
  });

  test("shuffles by its seed, evenly", () => {
    const space = spaceOf({ A: range(4), B: range(4) }, [(p) => p.B <= p.A]);
    const order = (seed) => [...space.shuffled(seededRandom(seed))];
    expect(order(5)).toEqual(order(5));
    const counts = new Map();
    for (const seed of range(3000)) counts.set(`${order(seed)[0]}`, 1 + (counts.get(`${order(seed)[0]}`) ?? 0));
    expect(counts.size).toBe(10);
    for (const count of counts.values()) expect(Math.abs(count - 300)).toBeLessThan(60);
  });
});

describe("a space too large to list", () => {
  const parameters = Object.fromEntries(range(20).map((index) => [`P${index}`, range(10)]));

  test("is estimated, sampled and walked", { tags: ["slow"] }, () => {
    const even = (p) => Object.values(p).reduce((a, b) => a + b) % 2 === 0;
    const space = spaceOf(parameters, [even]);
    expect(space.estimated).toBe(true);
    expect(space.size / 5e19).toBeCloseTo(1, 1);
    for (const points of [take(space.shuffled(seededRandom(0)), 500), take(space.points(), 500)]) {
      expect(new Set(keys(points)).size).toBe(500);
      expect(points.every((point) => even(space.configuration(point)))).toBe(true);
    }
  });

  const ascending = range(19).map((index) => (p) => p[`P${index}`] <= p[`P${index + 1}`]);

  test("is counted exactly where its constraints form a chain", () => {
    const space = spaceOf(parameters, ascending);
    expect([space.size, space.estimated]).toEqual([10_015_005, false]);
  });

  test("is sampled where guessing would never hit", () => {
    const wide = Object.fromEntries(range(20).map((index) => [`P${index}`, range(100)]));
    const steps = range(19).map((index) => (p) => (p[`P${index + 1}`] - p[`P${index}`] + 100) % 100 < 5);
    const space = spaceOf(wide, [...steps, (p) => Object.values(p).reduce((a, b) => a + b) % 2 === 0]);
    expect(space.estimated).toBe(true);
    expect(space.size / (50 * 5 ** 19)).toBeCloseTo(1, 1);
    const points = take(space.shuffled(seededRandom(0)), 50);
    expect(new Set(keys(points)).size).toBe(50);
    expect(points.every((point) => space.contains(point))).toBe(true);
  });
});

describe("faults", () => {
  test("an empty space names the constraint that emptied it", () => {
    const lists = { A: [1, 2, 3], B: [1, 2, 3] };
    expect(spaceOf(lists, [(p) => p.A > 1, (p) => p.B > 7]).whyEmpty()).toMatch(/no configuration meets .*p\.B > 7/);
    const together = spaceOf(lists, [(p) => p.A > p.B, (p) => p.A === 1, (p) => p.B > 0]);
    expect(together.whyEmpty()).toMatch(/p\.A === 1" rejects every configuration that the constraints before it leave/);
  });

  test("a misspelt name is an error, not undefined", () => {
    expect(() => spaceOf({ WG_X: [1], WG_Y: [1, 2] }, [(p) => p.WG_X * p.WGY < 9])).toThrow(
      /names WGY.*Did you mean WG_Y\?/,
    );
  });

  test("a constraint may throw where another one rejects the configuration", () => {
    const risky = (p) => [[1]][p.A].length > 0;
    expect(spaceOf({ A: [0, 1], B: [0, 1] }, [risky, (p) => p.A + p.B === 0]).size).toBe(1);
    expect(() => spaceOf({ A: [0, 1] }, [risky])).toThrow(/fails at A=1/);
  });
});

describe("public problems", () => {
  needsPublicData();

  test.each([
    ["bat-GEMM-CAFF", 20_736, 10_312],
    ["bat-hotspot-CAFF", 22_200_000, 349_853],
    ["bat-MD-CAFF", 60, 60],
    ["bat-FFT-CAFF", 806_215_680_000, 806_215_680_000],
    ["benchmark_hub-convolution_milo", 10_240, 4362],
    ["benchmark_hub-gemm_milo", 663_552, 116_928],
    ["benchmark_hub-hotspot_milo", 4_440_000, 82_984],
    ["kernel_tuner-test_T1_input", 3_145_728, 2_359_296],
    ["ktt-ClTuneGemm", 26_244, 5788],
    ["ktt-CoulombSum3d", 672, 210],
  ])("%s", async (name, cartesian, size) => {
    expect(await loadSpace(publicData(`problems/${name}.json`))).toMatchObject({ cartesian, size, estimated: false });
  });

  test("invalid JSON is placed", async () => {
    await expect(loadSpace(publicData("problems/bat-Scan-CAFF.json"))).rejects.toThrow(/line 78, column 9/);
  });
});
