import { execFileSync } from "node:child_process";
import fc from "fast-check";
import { seededRandom } from "kernelsmith";
import { analyze, flowGraph, tTest } from "kernelsmith/analysis";
import { describe, expect, test } from "vitest";
import { inProject, needsPython, python } from "../support/needs.js";
import { range } from "../support/problems.js";
import { gridOf, recordingOf, rugged, spaceOf } from "../support/search.js";

/** With holes, failures and equal times, and in no order. */
function roughRecording(seed) {
  const random = seededRandom(seed);
  const space = spaceOf(range(1 + random.below(4)).map(() => random.shuffle(range(2 + random.below(4)))));
  const { parameters, results } = recordingOf(space, () => random.below(12) || null);
  return { parameters, results: random.shuffle(results.filter(() => random.below(5) > 0)) };
}

/** Straight from the definition. */
function edgesOf({ parameters, results }, neighbours) {
  const points = results.map(({ configuration }) =>
    parameters.map(({ name, values }) => values.indexOf(configuration[name])),
  );
  const cost = (row) => results[row].timeMs ?? Infinity;
  return points.flatMap((from, a) =>
    points.flatMap((to, b) => {
      const steps = from.map((place, axis) => Math.abs(place - to[axis])).filter((step) => step > 0);
      return steps.length === 1 && (neighbours === "hamming" || steps[0] === 1) && cost(b) < cost(a) ? [[a, b]] : [];
    }),
  );
}

test("edges and minima are those of the definition", () => {
  const holds = (seed, neighbours) => {
    const recording = roughRecording(seed);
    const [graph, edges] = [flowGraph(recording, { neighbours }), edgesOf(recording, neighbours)];
    expect([...graph.edges()].sort()).toEqual(edges.sort());
    const minima = recording.results.flatMap(({ timeMs }, row) =>
      timeMs && !edges.some(([from]) => from === row) ? row : [],
    );
    expect(graph.minima.toSorted()).toEqual(minima.sort());
  };
  fc.assert(fc.property(fc.nat(), fc.constantFrom("hamming", "adjacent"), holds), { seed: 1, numRuns: 60 });
});

test("the proportion of centrality is the near minima's share of all minima's PageRank", () => {
  // Rows 1 and 3 flow into 0 and 2, and 2 and 4. The middle gets two halves, and each end one.
  const graph = flowGraph(
    recordingOf(spaceOf([range(5)]), ([x]) => [1, 5, 1.04, 5, 2][x]),
    { neighbours: "adjacent" },
  );
  const [end, middle] = [1 + 0.85 / 2, 1 + 0.85];
  expect(graph.minima).toEqual([0, 2, 4]);
  expect([0, 0.05, 1].map(graph.proportionOfCentrality)).toEqual(
    [end, end + middle, 2 * end + middle].map((rank) => expect.closeTo(rank / (2 * end + middle), 12)),
  );
});

describe("beside NetworkX and SciPy", { tags: ["slow"] }, () => {
  needsPython();
  const ask = (question) =>
    JSON.parse(
      execFileSync(python, [inProject("test/analysis/in-scipy.py")], {
        input: JSON.stringify(question),
        encoding: "utf8",
      }),
    );

  test("PageRank, the t-test and confidence intervals agree", () => {
    const cases = range(12).map((seed) => [roughRecording(seed + 20), seed % 2 ? "hamming" : "adjacent"]);
    const random = seededRandom(5);
    const sampleOf = (length, shift) => range(length).map(() => shift + random.below(1000) / 1000);
    const pairs = [
      [2, 2, 0],
      [2, 3, 1],
      [5, 4, 0.3],
      [20, 20, 0.2],
      [50, 51, -0.1],
      [400, 300, 0.02],
    ].map(([a, b, shift]) => [sampleOf(a, shift), sampleOf(b, 0)]);
    const recording = recordingOf(spaceOf(gridOf(3, 6)), rugged);
    const standings = [5, 20].map(
      (runs) => analyze(recording, { strategies: ["random"], budgets: [2], runs }).spaces[0].strategies[0],
    );

    const { ranks, tests, intervals } = ask({
      graphs: cases.map(([recording, neighbours]) => ({
        nodes: recording.results.length,
        edges: edgesOf(recording, neighbours),
      })),
      pairs,
      samples: standings.map(({ scores }) => scores),
    });
    const near = (value) => expect.closeTo(value, 10);
    expect(cases.map(([recording, neighbours]) => [...flowGraph(recording, { neighbours }).pageRank])).toEqual(
      ranks.map((each) => each.map(near)),
    );
    expect(pairs.map(([a, b]) => tTest(a, b))).toEqual(tests.map(({ t, p }) => ({ t: near(t), p: near(p) })));
    expect(standings.map(({ low, high }) => [low, high])).toEqual(
      intervals.map(([low, high]) => [near(low), near(Math.min(1, high))]),
    );
  });
});

test("a t-test of samples without noise is decided by their means", () => {
  expect(tTest([1, 1], [1, 1, 1])).toEqual({ t: 0, p: 1 });
  expect(tTest([1, 1], [2, 2])).toEqual({ t: -Infinity, p: 0 });
  expect(tTest([0.9, 0.95, 1], [0.6, 0.7, 0.65]).p).toBeCloseTo(0.0018, 4);
  expect(() => tTest([1], [1, 2])).toThrow(/at least 2 values/);
});
