import { callsToRepay, relativePerformance, stepsToFind } from "kernelsmith";
import { describe, expect, test } from "vitest";
import { needsDevice } from "../support/needs.js";
import { range } from "../support/problems.js";
import { accumulating, callUntil, listening, tunerOn, valuesOf } from "../support/runtime.js";

test("the paper's worked examples", () => {
  const cost = { steps: 100, meanMs: 10, goodMs: 5 };
  expect([stepsToFind(0.01, 0.9), callsToRepay(cost, 0.9), relativePerformance(cost, 900)]).toEqual([230, 900, 0.9]);
  expect([stepsToFind(1, 0.9), relativePerformance(cost, 10)]).toEqual([1, 0.5]);
  expect(() => stepsToFind(0, 0.9)).toThrow("share must be between 0 and 1");
});

describe("a tuned kernel", () => {
  needsDevice("c");
  const size = { n: 8 };
  const tried = async (options, time = "10 - A") => {
    const problem = accumulating(time, "", { parameters: { A: range(9) }, work: { bytes: 6e6, flops: 1e3 } });
    const add = (await tunerOn("c")).kernel(problem, { strategy: "exhaustive", ...options });
    return (await add.tune(valuesOf(8), size)).tried;
  };

  test.each([
    [{ budget: 3 }, 3],
    [{ target: "7ms" }, 4],
    [{ peak: { share: 0.75, bytesPerSecond: 1e9, flopsPerSecond: 1e9 } }, 3],
    [{ expectedCalls: 1 }, 1],
    [{ expectedCalls: 1e9 }, 9],
  ])("with %j stops after %i", async (options, count) => {
    expect(await tried(options)).toBe(count);
  });

  test("stops when the configurations prove alike, however many calls are to come", async () => {
    expect(await tried({ expectedCalls: 1e9 }, "10")).toBeLessThan(9);
  });

  test("does not tune while that would pass its share of the time", async () => {
    const tuner = await tunerOn("c");
    const [capped, free] = [1e-6, 0.9].map((overhead) =>
      tuner.kernel(accumulating(), { overhead, name: `${overhead}` }),
    );
    await callUntil(
      () => free.choices()[0]?.state === "tuned",
      () => Promise.all([capped(valuesOf(8), size), free(valuesOf(8), size)]),
    );
    expect(capped.choices()).toMatchObject([{ state: "tuning", tried: 1 }]);
  });

  test("tunes again after a lasting slowdown, and not after a brief one", async () => {
    const [options, eventsOf] = listening({ blocking: true, retune: { lasting: "40ms" } });
    const add = (await tunerOn("c")).kernel(accumulating("a == 1 ? 10 - A : 20 + 5 * A"), options);
    const calling = (a, isDone) => callUntil(isDone, () => add({ ...valuesOf(8), a }, size));
    const counted = (count) => () => count-- === 0;
    for (const _ of range(3)) {
      await calling(1, counted(40));
      await calling(2, counted(4));
    }
    expect([eventsOf("restarted"), add.choices()[0].configuration]).toEqual([[], { A: 5 }]);
    await calling(2, () => eventsOf("settled").length === 2);
    expect(add.choices()).toMatchObject([{ configuration: { A: 0 }, timeMs: 20 }]);
  });
});
