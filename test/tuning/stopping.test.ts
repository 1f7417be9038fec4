import { tune } from "kernelsmith";
import { describe, expect, test } from "vitest";
import { needsDevice } from "../support/needs.js";
import { exhaustive, range, reporting } from "../support/problems.js";

needsDevice("c");

const problem = reporting("T", { T: [50, 40, 30, 31, 32, 33, 34, 20, 10, 60] });
const outcome = ({ results, stoppedBy }) => [results.length, stoppedBy];

describe.each(["exhaustive", "random", "auto"])("%s", (strategy) => {
  test.each([
    [{ budget: 3 }, [3, "count"]],
    [{ budget: "70%" }, [7, "fraction"]],
    [{ budget: [6, "40%", "1h"] }, [4, "fraction"]],
    [{ budget: 99 }, [10, "complete"]],
    [{ target: "1s", budget: 5 }, [1, "target"]],
  ])("%j", async (options, expected) => {
    expect(outcome(await tune(problem, { strategy, ...options }))).toEqual(expected);
  });
});

test("a target or a lack of progress ends the search at that very result", async () => {
  expect(outcome(await tune(problem, { ...exhaustive, target: 25 }))).toEqual([8, "target"]);
  expect(outcome(await tune(problem, { ...exhaustive, patience: 3 }))).toEqual([6, "no-progress"]);
});

test("a time budget does not wait for a hanging candidate", { tags: ["slow"] }, async () => {
  const hanging = reporting("1", { A: range(4) }, {}, "if (A == 2) for (;;) pause();");
  const tuning = await tune(hanging, { ...exhaustive, budget: "2s", timeout: "1h" });
  expect(tuning).toMatchObject({ stoppedBy: "time", best: { timeMs: 1, confirmed: true } });
  expect(tuning.results.map(({ configuration }) => configuration.A)).not.toContain(2);
});

test("a signal gives the best so far", async () => {
  const controller = new AbortController();
  const onProgress = ({ done }) => done === 2 && controller.abort();
  const tuning = await tune(problem, { ...exhaustive, signal: controller.signal, onProgress });
  expect(tuning).toMatchObject({ stoppedBy: "aborted", best: { configuration: { T: 40 } } });
  expect(outcome(await tune(problem, { signal: controller.signal }))).toEqual([0, "aborted"]);
});

test("a seed repeats the order", async () => {
  const order = async (seed) =>
    (await tune(problem, { strategy: "random", seed })).results.map(({ configuration }) => configuration.T);
  expect(await order(3)).toEqual(await order(3));
  expect(await order(3)).not.toEqual(await order(4));
});

test("a strategy of one's own pays once for a repeated question, and may not leave the space", async () => {
  const asking = (points) => () => ({ ask: () => points.shift(), tell() {} });
  expect(outcome(await tune(problem, { strategy: asking([[1], [1], [8], [1]]) }))).toEqual([2, "complete"]);
  await expect(tune(problem, { strategy: asking([[10]]) })).rejects.toThrow(
    /\[10\], which is not a point of the space/,
  );
});
