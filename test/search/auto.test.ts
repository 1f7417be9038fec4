import { readResults, replay, scoresAt, seededRandom, strategyNamed } from "kernelsmith";
import { describe, expect, test } from "vitest";
import { needsPublicData, publicData } from "../support/needs.js";
import { range } from "../support/problems.js";
import { batchOf, bowl, drive, gridOf, recordingOf, spaceOf, sum } from "../support/search.js";

const auto = strategyNamed("auto");
const mean = (values) => sum(values) / values.length;
const scoreOf = (recording, options) => mean(scoresAt(replay(recording, { runs: 6, ...options }), options.budget));

const space = spaceOf(gridOf(4, 8));
const valley = ([a, b, c, d]) => 1 + ((a - 6) ** 2 + (b - 1) ** 2 + (c - d) ** 2 + (d - 7) ** 2) / 4;
const target = recordingOf(space, valley);

test("names and the unit of time make no difference", () => {
  const renamed = spaceOf(gridOf(4, 8));
  for (const parameter of renamed.parameters) parameter.name = `block_size_${parameter.name}`;
  const run = (of, scale) => drive(auto, of, (point) => scale * valley(point), { budget: 25 });
  expect(run(renamed, 1024)).toEqual(run(space, 1));
});

test("it finds the few parameters that matter among many, though the best value is no power of two", {
  tags: ["slow"],
}, () => {
  const timeOf = (point) => 1 + Math.abs(point[3] - 5) + Math.abs(point[11] - 1);
  for (const seed of [1, 2, 3]) {
    expect(Math.min(...drive(auto, spaceOf(gridOf(14, 7)), timeOf, { budget: 100, seed }).map(timeOf))).toBe(1);
  }
});

test("it learns to stay out of a region that fails", () => {
  const timeOf = (point) => (point[0] + point[1] > 5 ? null : valley(point));
  const later = drive(auto, space, timeOf, { budget: 60 }).slice(20);
  expect(later.filter((point) => timeOf(point) === null).length).toBeLessThan(later.length / 3);
});

test("it is still well aimed after thousands of results", () => {
  const huge = spaceOf(gridOf(11, 10));
  const random = seededRandom(4);
  const told = range(3000).map(() => huge.sample(random));
  const least = (points) => Math.min(...points.map(bowl));
  expect(least(drive(auto, huge, bowl, { told, budget: 25 }))).toBeLessThan(least(told) / 2);
});

test("a batch has a point for each core, and batches still find the best", { tags: ["slow"] }, () => {
  const strategy = auto({ space, random: seededRandom(1), parallel: 16 });
  for (const _ of range(2)) {
    const batch = batchOf(strategy);
    expect(new Set(batch.map(String)).size).toBe(16);
    for (const point of batch) strategy.tell(point, { timeMs: valley(point) });
  }
  expect(scoreOf(target, { budget: 96, parallel: 8 })).toBeGreaterThan(0.9);
});

test("under a time budget it prefers what is cheap to evaluate", () => {
  const dear = recordingOf(
    spaceOf([[0, 1], ...gridOf(3, 12)]),
    ([, ...rest]) => bowl(rest),
    ([slow]) => ({ compileMs: slow ? 20_000 : 1000 }),
  );
  const meanCost = (budget) => mean(replay(dear, { budget, runs: 4 }).clocksMs.map((clock) => clock[39] / 40));
  expect(meanCost([40, "10h"])).toBeLessThan(0.7 * meanCost(40));
});

describe("priors", () => {
  const alike = (values) => 3 * valley(values) + (values[1] % 3);
  const few = { budget: 8 };

  test.each([
    ["from a similar device", () => recordingOf(space, alike)],
    ["with other lists of values", () => recordingOf(spaceOf(range(4).map(() => [1, 3, 5, 7, 9])), alike)],
    ["with a parameter more", () => recordingOf(spaceOf([...gridOf(4, 8), ["x", "y"]]), alike)],
    ["with a parameter fewer", () => recordingOf(spaceOf(gridOf(3, 8)), (values) => alike([...values, 7]))],
    [
      "of a few configurations",
      () => ({ ...target, results: seededRandom(1).shuffle(recordingOf(space, alike).results).slice(0, 100) }),
    ],
  ])("one %s helps", (_, prior) => {
    expect(scoreOf(target, { ...few, priors: [prior()] })).toBeGreaterThan(scoreOf(target, few) + 0.25);
  });

  test.each([
    ["is the wrong way round", () => recordingOf(space, (values) => 1 / valley(values))],
    ["is noise", (random = seededRandom(2)) => recordingOf(space, () => random.float())],
    ["has only failures", () => recordingOf(space, () => null)],
    ["is empty", () => ({ ...target, results: [] })],
  ])("one that %s is overruled", (_, prior) => {
    expect(scoreOf(target, { budget: 60, runs: 3, priors: [prior()] })).toBeGreaterThan(0.9);
  });
});

describe("on real measurements", () => {
  needsPublicData();

  test("50 evaluations do better than 200 at random", () => {
    const recording = readResults(publicData("spaces/convolution-RTX_3090.json.gz"));
    expect(scoreOf(recording, { budget: 50 })).toBeGreaterThan(scoreOf(recording, { strategy: "random", budget: 200 }));
  });
});
