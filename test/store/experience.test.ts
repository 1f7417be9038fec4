import { writeFileSync } from "node:fs";
import { defineProblem, readResults, tune } from "kernelsmith";
import { expect, test } from "vitest";
import { folderWith } from "../support/files.js";
import { needsDevice } from "../support/needs.js";
import { exhaustive, range, reporting } from "../support/problems.js";

needsDevice("c");

const lists = { A: range(6), B: range(4) };
const problemOf = (scale, parameters = lists) => reporting(`${scale} * (1 + 4 * (5 - A) + B)`, parameters);
const measured = ({ results }) => results.filter(({ reused }) => !reused).length;

test("auto carries on from what is stored, whatever else has been tuned since", { tags: ["slow"] }, async () => {
  const home = folderWith()();
  const first = await tune(problemOf(1), { home, budget: 8 });
  await tune(problemOf(2), { home, budget: 8 });
  const again = await tune(problemOf(1), { home, budget: 8, seed: 9 });
  expect([measured(again), again.best]).toEqual([0, first.best]);
  expect(measured(await tune(problemOf(1), { home, budget: 11 }))).toBe(3);
});

test("a longer list keeps the old winner, and its new values get a turn", { tags: ["slow"] }, async () => {
  const home = folderWith()();
  await tune(problemOf(1, { ...lists, A: range(5) }), { home, ...exhaustive });
  const wider = await tune(problemOf(1), { home, budget: 10 });
  expect(wider.results).toContainEqual(expect.objectContaining({ configuration: { A: 4, B: 0 }, reused: true }));
  expect(wider.best.configuration).toEqual({ A: 5, B: 0 });
});

test("another input's results guide a run, unless it is fresh", { tags: ["slow"] }, async () => {
  const home = folderWith()();
  await tune(problemOf(1), { home, ...exhaustive });
  const guided = await tune(problemOf(3), { home, budget: 2 });
  expect(guided).toMatchObject({ best: { configuration: { A: 5, B: 0 }, timeMs: 3 } });
  expect(guided.notes).toContainEqual(expect.stringMatching(/^Guided by earlier results in the store: 24 on/));
  expect((await tune(problemOf(4), { home, budget: 2, fresh: true })).notes.join()).not.toContain("Guided");
});

test("after a header is edited, old results guide and none is reused", { tags: ["slow"] }, async () => {
  const at = folderWith({
    "k.c": '#include "k.h"\nfloat f(void) { return S * (30 - 4 * A + B); }',
    "k.h": "#define S 1",
  });
  const problem = defineProblem({ kernel: { file: at("k.c"), entry: "f" }, parameters: lists, args: {} });
  await tune(problem, { home: at("home"), ...exhaustive });
  writeFileSync(at("k.h"), "#define S 10");
  const edited = await tune(problem, { home: at("home"), budget: 2 });
  expect([measured(edited), edited.best.timeMs]).toEqual([2, 100]);
});

test("a journal reads as the results of its run, and serves as a prior", { tags: ["slow"] }, async () => {
  const { journal, results } = await tune(problemOf(1), { home: folderWith()(), ...exhaustive });
  const recording = readResults(journal);
  expect(recording).toMatchObject({ format: "journal", kernel: "run", warnings: [] });
  expect(recording.results).toEqual(results.map(({ reused: _, ...result }) => result));
  const guided = await tune(problemOf(2), { home: folderWith()(), budget: 2, priors: [recording] });
  expect(guided.best.timeMs).toBe(2);
});

test("counters are taken where the strategy wants them, told to it and stored", async () => {
  const source = "export const f = ({ A }) => ({ counters: { loads: 10 * A, note: 'text' } });";
  const problem = defineProblem({
    kernel: { source, language: "js", entry: "f" },
    parameters: { A: [1, 2] },
    args: {},
  });
  const told = [];
  const strategy = ({ space }) => {
    const points = space.points();
    const tell = (_, { counters }) => told.push(counters);
    return { ask: () => points.next().value, tell, wantsCounters: ([index]) => index === 1 };
  };
  const { journal } = await tune(problem, { strategy });
  expect(told).toEqual([undefined, { loads: 20 }]);
  expect(readResults(journal).results.map(({ counters }) => counters)).toEqual(told);
});
