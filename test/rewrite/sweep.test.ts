import { defineProblem, i32, inout, input, local, output, sweep, tune } from "kernelsmith";
import { describe, expect, test } from "vitest";
import { shortestPaths, tasks } from "../../examples/rewrite/sweep/shortest-paths.js";
import { needsDevice } from "../support/needs.js";
import { range } from "../support/problems.js";
import { collected, numbers, rewrittenProblem } from "../support/rewriting.js";

const N = 37;
const common = numbers(N, 9);
const scaling = rewrittenProblem(
  "opencl",
  `// kernelsmith: sweep y, x, factor
  kernel void run(global int *y, global const int *x, global const int *common, int factor, int n) {
    int i = get_global_id(0);
    if (i < n) y[i] = factor * x[i] + common[i];
  }`,
  { y: output(Int32Array, N), x: input(numbers(N)), common: input(common), factor: i32(1), n: i32(N) },
  { threads: N, group: 16 },
);
const scaled = ({ x = numbers(N), factor = 1 }) => ({ y: x.map((each, at) => factor * each + common[at]) });
const four = { configuration: { SWEEP_TASKS: 4 } };

/** Bellman and Ford's method. */
function costsFrom(source, { offsets, targets, weights }) {
  const costs = new Int32Array(offsets.data.length - 1).fill(2 ** 31 - 1);
  costs[source] = 0;
  for (const _ of costs)
    for (const [vertex, cost] of costs.entries())
      for (let edge = offsets.data[vertex]; edge < offsets.data[vertex + 1]; edge++)
        costs[targets.data[edge]] = Math.min(costs[targets.data[edge]], cost + weights.data[edge]);
  return costs;
}

describe("sweep", () => {
  needsDevice("opencl");

  test("takes tasks a batch at a time, as memory allows, and gives their results in order", {
    tags: ["slow"],
  }, async () => {
    const all = range(21).map((task) => (task % 3 ? { x: numbers(N, task), factor: task } : {}));
    let taken = 0;
    async function* supply() {
      while (taken < all.length) yield all[taken++];
    }
    const [results, ahead] = [[], []];
    for await (const result of sweep(scaling, supply(), { ...four, memory: 8 * 4 * 2 * 4 * N }))
      ahead.push(taken - results.push(result));
    expect(results).toEqual(all.map(scaled));
    expect(Math.max(...ahead)).toBe(7);
  });

  test("copies a task as it takes it, so a generator may fill one array again and again", async () => {
    const x = new Int32Array(N);
    function* refilling() {
      for (const value of range(3)) yield { x: x.fill(value) };
    }
    const results = await collected(sweep(scaling, refilling(), four));
    expect(results).toEqual(range(3).map((value) => scaled({ x: new Int32Array(N).fill(value) })));
  });

  test("gives nothing for no task, and stops an endless supply when its reader does", async () => {
    expect(await collected(sweep(scaling, []))).toEqual([]);
    let isClosed = false;
    function* endless() {
      try {
        for (let factor = 0; ; factor++) yield { factor };
      } finally {
        isClosed = true;
      }
    }
    for await (const { y } of sweep(scaling, endless(), four)) if (y[0] === scaled({ factor: 300 }).y[0]) break;
    expect(isClosed).toBe(true);
  });

  test.each([
    [[{}, { facter: 2 }], /task 1.*facter.*factor/],
    [[{ x: numbers(N - 1) }], /task 0.*x needs 37 elements/],
    [[{}, {}, { factor: "2" }], /task 2.*factor/],
    [[{ common }], /common differs by task, so the sweep annotation must list/],
    [7, /a list of tasks/],
  ])("names a bad task (%#)", (given, message) =>
    expect(collected(sweep(scaling, given, four))).rejects.toThrow(message),
  );

  test("keeps tasks apart that differ in what the annotation calls common", async () => {
    const all = [{ n: N }, { n: 5 }, { n: N, factor: 2 }];
    const results = await collected(sweep(scaling, all, four));
    expect(results.map(({ y }, task) => y.slice(0, all[task].n))).toEqual(
      all.map((task) => scaled(task).y.slice(0, task.n)),
    );
    expect(results[1].y.slice(5)).toEqual(new Int32Array(N - 5));
  });

  test("is tuned from the original up", { tags: ["slow"] }, async () => {
    await expect(tune(scaling)).rejects.toThrow("rewrite: { tasks");
    const { results } = await tune(shortestPaths({ vertices: 50, degree: 2 }), { budget: 2 });
    expect(results).toMatchObject([1, 32].map((SWEEP_TASKS) => ({ configuration: { SWEEP_TASKS }, status: "ok" })));
  });
});

describe.each(["opencl", "emulator"])("on %s", { tags: ["slow"] }, (device) => {
  needsDevice(device);

  test("shortest paths, whose tasks need different numbers of rounds, are those of Bellman and Ford", async () => {
    const size = { vertices: 71, degree: 2 };
    const problem = shortestPaths(size);
    const results = await collected(sweep(problem, tasks(71, size), { device, budget: 3, strategy: "random" }));
    expect(results).toEqual(range(71).map((source) => ({ cost: costsFrom(source, problem.args) })));
  });

  test("each task has its own shared memory", async () => {
    const problem = defineProblem({
      kernel: {
        language: "opencl",
        entry: "reverse",
        source: `// kernelsmith: sweep a
        kernel void reverse(global int *a, local int *given) {
          local int own[8];
          const int t = get_local_id(0);
          own[t] = a[get_global_id(0)];
          given[t] = 1000 * own[t];
          barrier(CLK_LOCAL_MEM_FENCE);
          a[get_global_id(0)] = own[7 - t] + given[(t + 1) % 8];
        }`,
      },
      rewrite: true,
      parameters: {},
      launch: { threads: 24, group: 8 },
      args: { a: inout(Int32Array, 24), given: local(Int32Array, 8) },
    });
    const all = range(7).map((task) => ({ a: numbers(24, task) }));
    const expected = all.map(({ a }) => ({ a: a.map((_, at) => a[at ^ 7] + 1000 * a[(at & ~7) + ((at + 1) % 8)]) }));
    expect(await collected(sweep(problem, all, { device, ...four }))).toEqual(expected);
  });
});
