import { replay, scoresAt } from "kernelsmith";
import { expect, test } from "vitest";
import { range } from "../support/problems.js";
import { gridOf, recordingOf, spaceOf } from "../support/search.js";

const line = recordingOf(
  spaceOf([range(4)]),
  ([a]) => [8, null, 2, 4][a],
  ([a]) => ({ compileMs: 100 * (a + 1), samplesMs: [[7, 9], [], [1, 3], [0.5, 7.5]][a] }),
);
const inOrder = { strategy: "exhaustive", runs: 1 };

test("a run lists recorded times, on a clock of compile and run times", () => {
  const replayed = replay(line, inOrder);
  expect(replayed).toMatchObject({ optimumMs: 2, runs: [[8, null, 2, 4]], clocksMs: [[116, 316, 620, 1028]] });
  expect([1, 2, 3, { clockMs: 100 }, { clockMs: 620 }].flatMap((at) => scoresAt(replayed, at))).toEqual([
    0.25, 0.25, 1, 0, 1,
  ]);
});

test("candidates that compile together cost only the slowest", () => {
  expect(replay(line, { ...inOrder, parallel: 2 }).clocksMs).toEqual([[216, 216, 620, 628]]);
});

test.each([
  [{ budget: 2 }, 2],
  [{ budget: "75%" }, 3],
  [{ budget: "300ms" }, 2],
  [{ target: "2ms" }, 3],
  [{ patience: 1 }, 2],
])("%j stops a run after %i", (limit, count) => {
  expect(replay(line, { ...inOrder, ...limit }).runs[0]).toHaveLength(count);
});

test("a noisy run chooses by single timings and is scored by the recording", () => {
  const noisy = replay(line, { ...inOrder, runs: 20, noisy: true });
  expect(new Set(noisy.runs.map(String))).toEqual(new Set(["8,,2,4"]));
  expect(new Set(noisy.seenMs.map((run) => run[3]))).toEqual(new Set([0.5, 7.5]));
  expect(scoresAt(noisy, 4)).toEqual(noisy.seenMs.map((run) => (run[3] === 0.5 ? 0.5 : 1)));
});

test("only recorded configurations are asked for, and each run has its own seed", () => {
  const whole = recordingOf(spaceOf(gridOf(2, 10)), ([a, b]) => 1 + 10 * a + b);
  const part = { ...whole, results: whole.results.filter(({ timeMs }) => timeMs % 7 === 0) };
  const { runs } = replay(part, { runs: 3, seed: 5 });
  for (const run of runs) expect(run.toSorted((a, b) => a - b)).toEqual(range(14, 1).map((n) => 7 * n));
  expect(runs[0]).not.toEqual(runs[1]);
  expect(replay(part, { runs: 1, seed: 7 }).runs[0]).toEqual(runs[2]);
});

test.each([
  [{ ...line, results: [] }, {}, /holds no results/],
  [{ ...line, results: [line.results[1]] }, {}, /none of its configurations worked/],
  [line, { objectives: ["energy"] }, /it has no metric energy, only time/],
  [line, { runs: 0 }, /runs must be a whole number/],
  [line, { runs: 1e9 }, /the limit is/],
  [line, { priors: [{ parameters: [{ name: "X", values: [1] }], results: [] }] }, /it has X, and the search has P0/],
  [line, { budgte: 1 }, /Did you mean budget/],
])("bad input %# is refused", (recording, options, message) => {
  expect(() => replay(recording, options)).toThrow(message);
});
