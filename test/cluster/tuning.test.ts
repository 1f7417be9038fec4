import { readFileSync } from "node:fs";
import { defineProblem, i32, input, loadProblem, output, random, suiteProblem, tune } from "kernelsmith";
import { afterAll, afterEach, beforeAll, describe, expect, test } from "vitest";
import { Cluster, until } from "../support/cluster.js";
import { folderWith, linesOf } from "../support/files.js";
import { inProject, needsCommand, needsDevice } from "../support/needs.js";
import { doubling, exhaustive, logging, N, range, reporting, statusesOf } from "../support/problems.js";

describe("two workers", () => {
  needsCommand("redis-server");
  needsDevice("c");
  let cluster: Cluster;
  let redis: string;
  beforeAll(async () => {
    cluster = await Cluster.open().catch(() => undefined);
    redis = cluster?.url;
    if (cluster) await Promise.all([cluster.addWorker(), cluster.addWorker()]);
  }, 120_000);
  afterEach(async () => {
    if (cluster) await until(async () => (await cluster.leftovers()).length === 0, "Redis to be empty");
  });
  afterAll(() => cluster?.close());

  test("share a search, hold the final on one of them, and leave nothing in Redis", async () => {
    const log = folderWith()("launches");
    const body = `if (calls == 1) usleep(50000); ${logging(log, "getppid()")}`;
    const problem = reporting("A == 7 ? 1 : A == 3 ? 1.2 : 5", { A: range(12) }, {}, body);
    const tuning = await tune(problem, { ...exhaustive, redis });
    expect(await cluster.leftovers()).toEqual([]);
    expect(tuning.best).toMatchObject({ configuration: { A: 7 }, timeMs: 1, confirmed: true });
    expect(tuning.results.map(({ configuration }) => configuration.A).sort((a, b) => a - b)).toEqual(range(12));
    const shares = Object.values(tuning.shares.measured);
    expect([shares.length, shares[0] + shares[1]]).toEqual([2, 12]);
    const lastLaunches = linesOf(log).slice(-12).map(Number);
    const finalPid = Number(/:(\d+)\/c$/.exec(tuning.shares.final)[1]);
    expect(new Set(lastLaunches)).toEqual(new Set([finalPid]));

    const again = await tune(problem, { ...exhaustive, redis });
    expect(again.results.every(({ reused }) => reused)).toBe(true);
    const here = await tune(problem, exhaustive);
    expect(here.journal).toBe(tuning.journal);
  });

  describe("take any problem", { tags: ["slow"] }, () => {
    test("with each way to fail", async () => {
      const body = `
#if A == 1
#error refused
#endif
  if (A == 2) abort();
  if (A == 3) for (;;) sleep(1);
  if (A == 4) return;`;
      const { results } = await tune(doubling(body, { A: range(5) }), { ...exhaustive, redis, timeout: "300ms" });
      const sorted = results.toSorted((a, b) => a.configuration.A - b.configuration.A);
      expect(statusesOf({ results: sorted })).toEqual(["ok", "compile-error", "crash", "timeout", "wrong-result"]);
    });

    test("that fails alike everywhere", async () => {
      const tuning = await tune(doubling("slip", { A: range(200) }), { ...exhaustive, redis });
      expect(tuning.stoppedBy).toBe("same-failure");
      expect(tuning.results.length).toBeLessThan(30);
    });

    test("with headers that they do not have, whose faults cite the user's paths", async () => {
      const path = folderWith({
        "my kernels/k.c": `#include <string.h>\n#include "../é/two.h"\n#include <far.h>
          void twice(float *y, float *x, int n) {
            if (!strstr(FAR, "/worker-")) return;
            for (int i = 0; i < n; i++) y[i] = TWO * x[i];
          }`,
        "é/two.h": '#include "deeper/two.h"\n',
        "é/deeper/two.h": "#define TWO 2\n",
        "far/far.h": "static const char *FAR = __FILE__;\n#if A == 2\n#error not two\n#endif\n",
      });
      const kernel = { file: path("my kernels/k.c"), entry: "twice" };
      const problem = doubling("", { A: [1, 2] }, { kernel, options: [`-I${path("far")}`] });
      const { results } = await tune(problem, { ...exhaustive, redis });
      const [good, bad] = results.toSorted((a, b) => a.configuration.A - b.configuration.A);
      expect([good.status, bad.status]).toEqual(["ok", "compile-error"]);
      expect(bad.message).toMatch(new RegExp(`^${path("far/far.h")}:3`, "m"));
    });

    test("in JavaScript, with its imports, loaded from the worker's own copy", async () => {
      const path = folderWith({
        "package.json": { type: "module" },
        "k.js": `import { two } from "./lib/two.js";
          export function twice(y, x, n) {
            if (!import.meta.url.includes("/worker-")) throw new Error("this is the tuner's file");
            for (let i = 0; i < n; i++) y[i] = two * x[i];
          }`,
        "lib/two.js": "export const two = 2;",
      });
      const problem = doubling("", { A: [1, 2, 3] }, { kernel: { file: path("k.js"), entry: "twice" } });
      expect(statusesOf(await tune(problem, { ...exhaustive, redis }))).toEqual(["ok", "ok", "ok"]);
    });

    test("with a check that stays in the tuner, on outputs too large for one message", async () => {
      const length = 1_500_000;
      const args = { y: output(Float32Array, length), x: input(random(Float32Array, length)), n: i32(length) };
      const check = { compare: (actual, expected) => actual === expected };
      const problem = doubling("if (A) y[n - 1] = 1;", { A: [0, 1] }, { args, check });
      const { results } = await tune(problem, { ...exhaustive, redis });
      expect(Object.fromEntries(results.map(({ configuration, status }) => [configuration.A, status]))).toEqual({
        0: "ok",
        1: "wrong-result",
      });
    });

    test("whose own function throws, which ends the run and blames no worker", async () => {
      const compare = () => {
        throw new Error("my slip");
      };
      const run = tune(doubling("", { A: [0, 1] }, { check: { compare } }), { ...exhaustive, redis });
      await expect(run).rejects.toMatchObject({ name: "InputError", message: "check.compare failed: my slip" });
    });

    test("with a reference kernel", async () => {
      const source = "void ref(float *y, float *x, int n) { for (int i = 0; i < n; i++) y[i] = 2 * x[i]; }";
      const reference = { kernel: { source, language: "c", entry: "ref" } };
      const tuning = await tune(doubling("if (A) return;", { A: [0, 1] }, { reference }), { ...exhaustive, redis });
      expect(statusesOf(tuning).sort()).toEqual(["ok", "wrong-result"]);
    });

    test("that is a composition, whose host function reads and writes", async () => {
      const source = "void add(float *y, float *x, int n) { for (int i = 0; i < n; i++) y[i] += x[i]; }";
      const problem = defineProblem({
        kernels: { add: { source, language: "c", entry: "add" } },
        parameters: { TIMES: [1, 2] },
        args: { y: output(Float32Array, N), x: input(random(Float32Array, N, { min: 1, max: 2 })), n: i32(N) },
        async host({ launch, read, write }, { TIMES }) {
          write("y", await read("x"));
          for (let time = 0; time < TIMES; time++) launch("add", ["y", "x", "n"]);
        },
        reference: ({ x }) => ({ y: x.map((value) => 2 * value) }),
      });
      const tuning = await tune(problem, { ...exhaustive, redis });
      expect(statusesOf(tuning).sort()).toEqual(["ok", "wrong-result"]);
      expect(tuning.best).toMatchObject({ configuration: { TIMES: 1 }, confirmed: true });
    });

    test("with a strategy that wants counters", async () => {
      const source = "export const run = ({ A }) => ({ counters: { loads: A } });";
      const problem = defineProblem({
        kernel: { source, language: "js", entry: "run" },
        parameters: { A: [1, 2] },
        args: {},
      });
      const strategy = () => {
        const points = [[0], [1]];
        return { ask: () => points.pop(), tell() {}, wantsCounters: ([index]) => index === 1 };
      };
      const { results } = await tune(problem, { strategy, redis });
      expect(results.flatMap(({ counters }) => counters ?? [])).toEqual([{ loads: 2 }]);
    });

    test("under a time limit, without waiting for what is in hand", async () => {
      const problem = reporting("1 + A", { A: range(50) }, {}, "if (A > 9) sleep(1000);");
      const tuning = await tune(problem, { ...exhaustive, redis, budget: "6s", timeout: "1h" });
      expect(tuning).toMatchObject({ stoppedBy: "time", best: { configuration: { A: 0 } } });
    });

    test("but not observers", async () => {
      const run = tune(reporting("1", { A: [1] }), { redis, observers: [{ before() {} }] });
      await expect(run).rejects.toThrow(/observers run in the tuner's process/);
    });

    test("from two tuners at once, even the same problem on one store", async () => {
      const problem = reporting("20 - A", { A: range(10) });
      const runs = await Promise.all([0, 1].map(() => tune(problem, { ...exhaustive, redis })));
      for (const { best, results } of runs) expect([best.configuration.A, results.length]).toEqual([9, 10]);
      expect(readFileSync(runs[0].journal, "utf8").match(/"type":"result"/g)).toHaveLength(10);
    });

    describe("on OpenCL", () => {
      needsDevice("opencl");
      test("with our own headers, and an error that is measured", async () => {
        const problem = await suiteProblem("black-scholes", { size: "small" });
        const { results } = await tune(problem, { redis, budget: 3 });
        expect(results.some(({ metrics }) => metrics?.error >= 0)).toBe(true);
      });

      test("that is rewritten, with buffers in another layout", async () => {
        const problem = await loadProblem(inProject("examples/rewrite/structure/black-scholes.ts"));
        const tuning = await tune(problem, { redis, budget: 3, strategy: "random" });
        expect([tuning.checked, ...statusesOf(tuning)]).toEqual([true, "ok", "ok", "ok"]);
      });
    });
  });
});
