import { readResults, seededRandom, tune, writeResults } from "kernelsmith";
import { analyze } from "kernelsmith/analysis";
import { describe, expect, test } from "vitest";
import { folderWith } from "../support/files.js";
import { range, reporting } from "../support/problems.js";
import { bowl, gridOf, recordingOf, spaceOf, sum } from "../support/search.js";

const line = (times, detailsOf) => recordingOf(spaceOf([range(times.length)]), ([x]) => times[x], detailsOf);
const spaceOfAnalysis = (recording, options) => analyze(recording, options).spaces[0];

test("the distribution is of those that work", () => {
  expect(spaceOfAnalysis(line([8, null, 2, 4, 2.1, 10])).distribution).toEqual({
    count: 5,
    best: 2,
    median: 4,
    worst: 10,
    quartiles: [2.1, 8],
    bestOverMedian: 2,
    good: 2,
  });
});

test("failures are counted by cause, whatever numbers the message has, and by value", () => {
  const detailsOf = ([a, b]) =>
    a === 2
      ? { status: "compile-error", message: `k.c: In function f:\nk.c:${b}: error: ${512 * b} bytes are too many` }
      : {};
  const recording = recordingOf(spaceOf(gridOf(2, 4)), ([a, b]) => (a === 2 || a + b === 0 ? null : 1), detailsOf);
  const { count, byCause, byValue } = spaceOfAnalysis(recording).failures;
  expect(count).toBe(5);
  expect(byCause).toEqual([
    { status: "compile-error", message: "k.c:0: error: 0 bytes are too many", count: 4, example: { P0: 2, P1: 0 } },
    { status: "crash", message: "", count: 1, example: { P0: 0, P1: 0 } },
  ]);
  expect(byValue.slice(0, 2)).toEqual([
    { parameter: "P0", value: 2, failed: 4, tried: 4 },
    { parameter: "P1", value: 0, failed: 2, tried: 4 },
  ]);
});

describe("importance", () => {
  const space = spaceOf([range(6), range(6), ["a", "b", "c"], range(4)]);

  test("finds the parameters that matter, also through an interaction, and fixes the rest as in the winner", () => {
    const recording = recordingOf(
      space,
      ([a, b, c, d]) => 2 ** (a / 2) * ((b % 2 === 0) === (c === "a") ? 1 : 2) * (1.003 - d / 1000),
    );
    const { r2, heldOut, parameters, reduced } = spaceOfAnalysis(recording).importance;
    expect([r2 > 0.98, heldOut]).toEqual([true, 432]);
    expect([parameters[0].name, parameters[3]]).toEqual(["P0", { name: "P3", importance: expect.closeTo(0, 2) }]);
    expect(reduced).toEqual({
      kept: expect.arrayContaining(["P0", "P1", "P2"]),
      fixed: { P3: 3 },
      cartesian: 108,
      recorded: 108,
    });
  });

  test("is judged on results that the model has not seen, so noise explains nothing", () => {
    const random = seededRandom(1);
    const { r2, r2OfLog, reduced } = spaceOfAnalysis(recordingOf(space, () => 1 + random.below(100))).importance;
    expect([r2 < 0.05, r2OfLog < 0.05, reduced]).toEqual([true, true, null]);
  });

  test("says why it is missing", () => {
    expect(spaceOfAnalysis(line([1, 2, 3]))).toMatchObject({
      importance: null,
      notes: ["Importance needs 20 working results."],
    });
    expect(spaceOfAnalysis(recordingOf(space, () => 3)).notes).toEqual(["Importance needs results that differ."]);
  });
});

test("random search's curve is the mean over every possible draw", () => {
  const times = [4, null, 1, 2, 8, 2];
  const draws = range(2 ** 6).map((bits) => times.filter((_, index) => bits & (1 << index)));
  const meanAfter = (count) => {
    const scores = draws
      .filter(({ length }) => length === count)
      .map((draw) => Math.max(...draw.map((ms) => (ms ? 1 / ms : 0))));
    return sum(scores) / scores.length;
  };
  const { curve, needs } = spaceOfAnalysis(line(times)).randomSearch;
  expect(curve.map(({ evaluations, mean }) => [evaluations, mean])).toEqual(
    range(6, 1).map((count) => [count, expect.closeTo(meanAfter(count), 12)]),
  );
  expect(needs[0]).toEqual({ score: 0.9, evaluations: 3 });
});

test("repayment follows from the share of good configurations and the mean time", () => {
  // 1% are good, which takes 230 steps, and the mean is 1.99 times the good time.
  const { repayment } = spaceOfAnalysis(
    line(
      range(1000).map((x) => (x < 10 ? 1 : 2)),
      () => ({ compileMs: 100 }),
    ),
  );
  const calls = (meanMs) => Math.ceil(9 * 230 * (meanMs - 1));
  expect(repayment).toEqual({ steps: 230, calls: calls(1.99), callsWithCompiling: calls(101.99) });
});

describe("portability", () => {
  test("scores each winner elsewhere, and finds the best compromise", () => {
    const { portability, compromise } = analyze([line([1, 1.25, 4, 2]), line([8, 2.5, 2, 3]), line([null, 5, 10, 4])]);
    expect(portability).toEqual([
      [1, 0.25, 0],
      [0.25, 1, 0.4],
      [0.5, 2 / 3, 1],
    ]);
    expect(compromise).toEqual({ configuration: { P0: 1 }, scores: [0.8, 0.8, 0.8], harmonicMean: 0.8 });
  });

  test("is unknown where a winner was not tried, or the parameters differ", () => {
    const whole = line([3, 2, 1]);
    const part = { ...whole, results: whole.results.slice(0, 2) };
    expect(analyze([whole, part])).toMatchObject({
      portability: [
        [1, null],
        [0.5, 1],
      ],
      notes: [expect.stringMatching(/partial/)],
    });
    expect(analyze([whole, recordingOf(spaceOf(gridOf(2, 2)), bowl)])).toMatchObject({
      portability: [
        [1, null],
        [null, 1],
      ],
      compromise: null,
      notes: [expect.stringMatching(/same parameters/)],
    });
  });

  test("heeds a parameter of which each recording tried another value", () => {
    const whole = recordingOf(spaceOf([[1, 8], range(3)]), ([unroll, x]) => (1 + x) / unroll);
    const halves = [whole.results.slice(0, 3), whole.results.slice(3)].map((results) => ({ ...whole, results }));
    expect(analyze(halves)).toMatchObject({
      portability: [
        [1, null],
        [null, 1],
      ],
      compromise: null,
    });
  });

  test("matches across formats' ways to write a value, and across a parameter that is the input's size", () => {
    const [ours, theirs] = [spaceOf([[true, false], [512]]), spaceOf([[0, 1], [4096]])];
    const { portability } = analyze([
      recordingOf(ours, ([on]) => (on ? 1 : 2)),
      recordingOf(theirs, ([on]) => (on ? 4 : 1)),
    ]);
    expect(portability).toEqual([
      [1, 0.25],
      [0.5, 1],
    ]);
  });
});

test("a strategy that is better wins by t-test, and beats random search by the exact chance", () => {
  const inOrder = (places) => () => {
    const rest = places.map((place) => [place]);
    return { ask: () => rest.shift(), tell() {} };
  };
  const recording = line(range(10, 1));
  const strategies = { lucky: inOrder(range(10)), unlucky: inOrder(range(10).reverse()), random: "random" };
  const standings = spaceOfAnalysis(recording, { strategies, budgets: [2, 500], runs: 200 }).strategies;
  expect(standings).toMatchObject([
    // Random search ties with the first in 9 of its 45 pairs, and with the second in 1.
    {
      strategy: "lucky",
      budget: 2,
      mean: 1,
      low: 1,
      high: 1,
      beats: ["unlucky", "random"],
      beatsRandom: expect.closeTo(1 - 4.5 / 45, 9),
    },
    { strategy: "unlucky", budget: 2, beats: [], beatsRandom: expect.closeTo(0.5 / 45, 9) },
    { strategy: "random", budget: 2, beats: ["unlucky"], beatsRandom: expect.closeTo(0.5, 1) },
    ...Object.keys(strategies).map((strategy) => ({ strategy, budget: 10, mean: 1, beats: [], beatsRandom: 0.5 })),
  ]);
});

test("another goal gives another winner, a front, and a word on those that miss a limit", () => {
  const recording = line([1, 2, 3, 4], ([x]) => ({ metrics: { energy: [9, 5, 6, 2][x], gflops: 12 / (x + 1) } }));
  const xsOf = (results) => results.map(({ configuration }) => configuration.P0);
  expect(xsOf(spaceOfAnalysis(recording, { objectives: ["time", "energy"] }).front)).toEqual([0, 1, 3]);
  expect(spaceOfAnalysis(recording, { objectives: ["energy"] }).distribution).toMatchObject({ best: 2, median: 5.5 });
  expect(spaceOfAnalysis(recording, { objectives: ["gflops"] }).distribution).toMatchObject({
    best: 12,
    median: 5,
    bestOverMedian: expect.closeTo(2.4),
  });
  const limited = spaceOfAnalysis(recording, { limits: { energy: { max: 6 } } });
  expect([limited.best.configuration, limited.notes[0]]).toEqual([
    { P0: 1 },
    "1 of those that work cannot win, which needs energy of at most 6 J.",
  ]);
});

test("an objective that can be 0 is shifted for scores, and shown as it is", () => {
  const recording = line([4, 3, 2, 1, 1], ([x]) => ({ metrics: { error: [0, 1, 2, 6, 8][x] } }));
  const { best, distribution, randomSearch, notes } = spaceOfAnalysis(recording, { objectives: ["error"] });
  expect(best.configuration).toEqual({ P0: 0 });
  expect(distribution).toMatchObject({ best: 0, median: 2, worst: 8, bestOverMedian: null, good: 1 });
  expect(randomSearch.curve[0].mean).toBeCloseTo((1 + 2 / 3 + 2 / 4 + 2 / 8 + 2 / 10) / 5, 12);
  expect(notes[0]).toMatch(/^Scores are ratios of error plus 2/);
  expect(spaceOfAnalysis(line([0, 1, 2])).distribution).toMatchObject({ best: 0, bestOverMedian: null });
});

test("a front of any number of objectives is that of the definition", () => {
  const random = seededRandom(3);
  for (const count of [2, 3, 3, 3, 4, 5]) {
    const points = range(150).map(() => range(count).map(() => 1 + random.below(12)));
    const recording = line(
      points.map(() => 1),
      ([x]) => ({ metrics: { ...points[x] } }),
    );
    const beats = (a, b) => a.every((loss, index) => loss <= b[index]) && `${a}` !== `${b}`;
    const expected = new Set(points.filter((point) => !points.some((other) => beats(other, point))).map(String));
    const { front } = spaceOfAnalysis(recording, { objectives: range(count).map(String) });
    expect(front.map(({ metrics }) => `${Object.values(metrics)}`).sort()).toEqual([...expected].sort());
  }
});

describe("partial data", () => {
  const whole = recordingOf(
    spaceOf(gridOf(4, 6), ([a, b]) => a + b < 8),
    bowl,
  );
  const isComplete = (results, options) => spaceOfAnalysis({ ...whole, results }, options).coverage.complete;

  test("is told from a space with constraints", () => {
    expect(spaceOfAnalysis(whole)).toMatchObject({ coverage: { complete: true, inferred: true }, notes: [] });
    const sample = seededRandom(1)
      .shuffle([...whole.results])
      .slice(0, 1000);
    const parts = [sample, whole.results.slice(0, 6 ** 3), whole.results.slice(0, -7)];
    expect(parts.map((results) => isComplete(results))).toEqual([false, false, false]);
    expect(spaceOfAnalysis({ ...whole, results: sample }).notes).toEqual([
      expect.stringMatching(/partial.*need a complete space/),
    ]);
    expect([isComplete(sample, { complete: true }), isComplete(whole.results, { complete: false })]).toEqual([
      true,
      false,
    ]);
  });

  test("is never called whole for certain in a format without lists of values", () => {
    const { coverage, notes } = spaceOfAnalysis({ ...line([1, 2]), format: "ktt-json" });
    expect([coverage.inferred, notes[0]]).toEqual([true, expect.stringMatching(/cut short can look complete/)]);
  });

  test("is known for certain of our own runs, from their journals and their files", async () => {
    const problemOf = (most) => reporting("1 + A", { A: range(6) }, { constraints: [(p) => p.A <= most] });
    const coverageOf = (recording) => spaceOfAnalysis(recording).coverage;
    const part = await tune(problemOf(3), { budget: 2, strategy: "random" });
    expect(coverageOf(part)).toMatchObject({ complete: false, inferred: false, recorded: 2, size: 4 });
    const all = await tune(problemOf(3), { strategy: "exhaustive" });
    const file = folderWith()("all.json");
    writeResults(file, all, "t4");
    for (const recording of [all, readResults(file), readResults(all.journal)]) {
      expect(coverageOf(recording)).toEqual({ complete: true, inferred: false, recorded: 4, size: 4, cartesian: 6 });
    }
    // The journal now has results from outside the latest run's space.
    await tune(problemOf(1), { strategy: "exhaustive", fresh: true });
    expect(coverageOf(readResults(all.journal))).toMatchObject({ inferred: true, size: null });
  });
});

test("nothing, or nothing that works, is analysed without a winner", () => {
  for (const recording of [{ parameters: [], results: [] }, line([null, null])]) {
    expect(analyze(recording)).toMatchObject({
      spaces: [{ best: null, localMinima: { hamming: 0, adjacent: 0 } }],
      portability: [[null]],
    });
  }
});

test.each([
  [[], {}, /from 1 to 100 recordings/],
  ["results.json", {}, /expected a recording/],
  [line([1]), { strategy: "auto" }, /unknown key, strategy/],
  [line([1]), { strategies: ["autto"] }, /Did you mean auto/],
  [line([1]), { runs: 1 }, /at least 2/],
  [line([1]), { budgets: [0] }, /a budget/],
  [{ ...line([1]), file: "a.json" }, { objectives: ["energy"] }, /a\.json: it has no metric energy, only time/],
])("bad input %# is refused", (recordings, options, message) => {
  expect(() => analyze(recordings, options)).toThrow(message);
});
