import fc from "fast-check";
import { paretoFront, replay, scoresAt, tune } from "kernelsmith";
import { describe, expect, test } from "vitest";
import { folderWith, linesOf } from "../support/files.js";
import { exhaustive, logging, range, reporting } from "../support/problems.js";

const problem = (changes = {}) =>
  reporting(
    "A",
    { A: [1, 2, 3, 4] },
    { metrics: { yield: ({ configuration: { A } }) => [5, 9, 7, 12][A - 1] }, ...changes },
  );

test.each([
  [{}, 1],
  [{ objectives: ["max:yield"] }, 4],
  [{ objectives: ["yield"] }, 1],
  [{ objectives: ["max:time"] }, 4],
  [{ objectives: ["gflops"] }, 1],
  [{ limits: { yield: { min: 6 } } }, 2],
  [{ objectives: ["max:yield"], limits: { time: { max: 3 } } }, 2],
])("with %j the winner is %i", async (options, A) => {
  const { best } = await tune(problem({ work: { flops: 1e6 } }), options);
  expect([best.configuration, best.metrics.gflops]).toEqual([{ A }, 1 / A]);
});

test("several objectives give a front", async () => {
  const { front, best } = await tune(problem({ objectives: ["time", "max:yield"] }));
  expect([front.map(({ configuration }) => configuration.A), best.configuration.A]).toEqual([[1, 2, 4], 1]);
});

test("a front has all that nothing beats, and nothing else", () => {
  const points = fc.uniqueArray(fc.tuple(...range(3).map(() => fc.integer({ min: 1, max: 6 }))), { selector: String });
  const isRight = (all, count) => {
    const objectives = ["time", "b", "c"].slice(0, count).map((name) => ({ name, maximise: false }));
    const results = all.map(([timeMs, b, c]) => ({
      configuration: {},
      status: "ok",
      timeMs,
      samplesMs: [],
      metrics: { b, c },
    }));
    const cut = [...new Map(all.map((each) => [String(each.slice(0, count)), each.slice(0, count)])).values()];
    const unbeaten = cut.filter(
      (own) => !cut.some((other) => other !== own && other.every((value, at) => value <= own[at])),
    );
    const front = paretoFront(results, { objectives, limits: {} });
    expect(front.map(({ timeMs, metrics: { b, c } }) => String([timeMs, b, c].slice(0, count))).sort()).toEqual(
      unbeaten.map(String).sort(),
    );
  };
  fc.assert(fc.property(points, fc.constantFrom(2, 3), isRight), { seed: 1 });
});

test("observers are called around the timed launches, and give metrics", async () => {
  const log = folderWith()("log");
  let before = 0;
  const observer = {
    before() {
      before = linesOf(log).length;
    },
    after: async ({ A }, samplesMs) => ({ stray: linesOf(log).length - before - samplesMs.length, heat: 10 - A }),
  };
  const { best, results } = await tune(reporting("A", { A: [1, 2] }, { observers: [observer] }, logging(log, "A")), {
    objectives: ["heat"],
  });
  expect([best.configuration, ...results.map(({ metrics }) => metrics.stray)]).toEqual([{ A: 2 }, 0, 0]);
});

test("a stored result that lacks a wanted metric is measured again", { tags: ["slow"] }, async () => {
  const home = folderWith()();
  await tune(problem(), { ...exhaustive, home });
  const reused = async (options) => (await tune(problem(), { ...exhaustive, home, ...options })).results[0].reused;
  expect(await reused({ objectives: ["max:yield"] })).toBe(true);
  expect(await reused({ objectives: ["heat"], observers: [{ after: () => ({ heat: 1 }) }] })).toBe(false);
});

test.each([
  [{ objectives: ["yielf"] }, /no metric yielf. Did you mean yield/],
  [{ objectives: ["gbps"] }, /needs the problem's work/],
  [{ objectives: ["time", "max:time"] }, /time twice/],
  [{ limits: { yield: { min: 2, max: 1 } } }, /min no more than max/],
  [{ penalty: "soft" }, /hard, linear, decay/],
  [{ metrics: { time: () => 1 } }, /measured by the tuner/],
  [{ metrics: { odd: () => "1" } }, /metrics.odd fails at A=1: it must be a number/],
  [{ observers: [{ afterwards() {} }] }, /observers\[0\]/],
])("%j is refused", (options, message) => expect(tune(problem(), options)).rejects.toThrow(message));

describe("a search of 4,096 configurations", () => {
  // A trades time for error, B costs time if it is not 5, C costs error if it is not 2, and D does a little of both.
  const parameters = [..."ABCD"].map((name) => ({ name, values: range(8, 1), float: false }));
  const results = range(4096).map((index) => {
    const [A, B, C, D] = [0, 3, 6, 9].map((shift) => ((index >> shift) % 8) + 1);
    const timeMs = A * (1 + 0.3 * Math.abs(B - 5)) * (1 + 0.05 * D) * (1 + 0.001 * C);
    const error = 10 ** (-A + 0.6 * Math.abs(C - 2) + 0.05 * D);
    return { configuration: { A, B, C, D }, status: "ok", timeMs, samplesMs: [], metrics: { error } };
  });
  const searched = (options) => replay({ parameters, results }, { budget: 80, runs: 3, ...options });

  test("auto finds the fastest within a tight limit", () => {
    const { optimumMs, runs } = searched({ maxError: 1e-6 });
    for (const run of runs) expect(optimumMs / Math.min(...run.filter(Boolean))).toBeGreaterThan(0.95);
  });

  test("auto finds most of the front, where chance finds little", { tags: ["slow"] }, () => {
    const objectives = ["time", "error"];
    const [whole] = searched({ objectives, strategy: "exhaustive", budget: "100%", runs: 1 }).fronts;
    const found = (strategy) =>
      searched({ objectives, strategy })
        .fronts.flat()
        .filter((each) => whole.includes(each)).length / 3;
    expect(found("auto")).toBeGreaterThan(0.6 * whole.length);
    expect(found("random")).toBeLessThan(0.2 * whole.length);
  });

  test.each([
    ["hard", null],
    ["decay", 1.05105 * Math.exp(2)],
  ])("a strategy is told the %s penalty", (penalty, cost) => {
    expect(toldAt([0, 4, 1, 0], { penalty, maxError: 10 ** -2.95 })).toEqual(
      cost && expect.closeTo(cost * (1.002 / 1.001), 9),
    );
  });

  test("the linear penalty ranks misses by error alone, behind all that keep the limit", () => {
    const costs = [
      [7, 0, 1, 7],
      [2, 0, 1, 0],
      [0, 4, 1, 0],
    ].map((point) => toldAt(point, { penalty: "linear", maxError: 1e-4 }));
    expect(costs[0] < costs[1] && costs[1] < costs[2]).toBe(true);
  });

  function toldAt(point, options) {
    let told: unknown;
    const strategy = () => ({
      ask: () => point,
      tell(_, { timeMs }) {
        told = timeMs;
      },
    });
    searched({ ...options, strategy, budget: 1, runs: 1 });
    return told;
  }
});

test("a new goal gets half of the budget for a search of its own", { tags: ["slow"] }, async () => {
  const wide = reporting("A", { A: range(40, 1) }, { metrics: { size: ({ configuration }) => configuration.A } });
  const options = { home: folderWith()(), budget: 10 };
  await tune(wide, options);
  const { results } = await tune(wide, { ...options, limits: { size: { min: 30 } } });
  expect(results.filter(({ reused }) => !reused).length).toBeGreaterThan(0);
});

test("a metric that reads a new observer has its results measured again", { tags: ["slow"] }, async () => {
  const home = folderWith()();
  await tune(problem(), { home });
  const observers = [{ after: ({ A }) => ({ heat: A }) }];
  const metrics = { cold: ({ metrics }) => 10 - metrics.heat };
  expect((await tune(problem(), { home, observers, metrics, objectives: ["cold"] })).best.configuration).toEqual({
    A: 4,
  });
});

test("independent groups are tried around a point that keeps the limits", async () => {
  const changes = {
    independent: [["A"], ["B"]],
    defaults: { A: 9, B: 9 },
    metrics: { size: ({ configuration }) => configuration.A },
  };
  const options = { ...exhaustive, limits: { size: { min: 2 } } };
  const { best } = await tune(reporting("A + B", { A: [9, 1], B: [9, 5, 1] }, changes), options);
  expect(best.configuration).toEqual({ A: 9, B: 1 });
});

test("if the leader misses a limit in the final, the next fastest wins", async () => {
  // The first is at its best only in its first few launches, and is then too fast to count.
  const flaky = reporting("A == 10 && calls > 4 ? 9.5 : A", { A: [10, 12, 50] });
  expect((await tune(flaky, { ...exhaustive, limits: { time: { min: 9.9 } } })).best.configuration).toEqual({ A: 12 });
});

test("a replay is scored by the first objective", async () => {
  const recording = await tune(problem(), { ...exhaustive, objectives: ["max:yield"] });
  const replayed = replay(recording, { ...exhaustive, runs: 1 });
  expect([1, 2, 3, 4].map((count) => scoresAt(replayed, count)[0].toFixed(2))).toEqual([
    "0.42",
    "0.75",
    "0.75",
    "1.00",
  ]);
});
