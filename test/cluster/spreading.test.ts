import { execFile } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { spread } from "kernelsmith";
import { readMrc, reconstruct, writeParticlePhantom } from "kernelsmith/cryoem";
import { describe, expect, test } from "vitest";
import { until } from "../support/cluster.js";
import { largestGap } from "../support/cryoem.js";
import { cli, folderWith, start } from "../support/files.js";
import { inProject, needsCommand, needsDevice } from "../support/needs.js";
import { ownCluster } from "../support/own-cluster.js";
import { range } from "../support/problems.js";

const COLLECT = {
  "collect.mjs": `
    import { pause } from "./pause.mjs";
    export default async function (pieces, { setting }) {
      const taken = [];
      for await (const piece of pieces) taken.push(await pause(setting * piece));
      return Float64Array.from(taken);
    }`,
  "pause.mjs": "export const pause = (value) => new Promise((resolve) => setTimeout(resolve, 15, value));",
};

describe("spreading", { tags: ["slow"] }, () => {
  needsCommand("redis-server");

  test("puts each piece into exactly one result, though workers and Redis die", async () => {
    const cluster = await ownCluster();
    for (const _ of range(2)) void cluster.keepWorker(["--device", "js"]);
    const faults = {
      30: () => cluster.workers[0].kill(),
      90: () => cluster.redis.kill().then(() => cluster.startRedis()),
      150: () => cluster.workers.find(({ isAlive }) => isAlive).kill("SIGTERM"),
    };
    let loads = 0;
    const merged = [];
    await spread({
      ...{ redis: cluster.url, module: pathToFileURL(folderWith(COLLECT)("collect.mjs")), setting: 2 },
      pieces: () => range(200),
      load(piece) {
        void faults[++loads]?.();
        return piece;
      },
      merge: (taken) => merged.push(...taken),
    });
    expect(merged.sort((a, b) => a - b)).toEqual(range(200).map((piece) => 2 * piece));
    expect(loads).toBeGreaterThan(200);
    expect(await cluster.leftovers()).toEqual([]);
  });

  test("waits for a coordinator and a share that are too busy to answer, and keeps an --idle worker", async () => {
    const cluster = await ownCluster();
    const block = (ms) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
    const text = `export default async (pieces) => { for await (const ms of pieces) (${block})(ms); };`;
    const module = pathToFileURL(folderWith({ "busy.mjs": text })("busy.mjs"));
    const workers = await Promise.all(range(2).map(() => cluster.addWorker(["--device", "js", "--idle", "20s"])));
    let loads = 0;
    const load = (piece) => {
      if (++loads === 1) block(33_000);
      return piece;
    };
    await spread({ redis: cluster.url, module, pieces: () => [8000], load, merge() {} });
    expect([loads, ...workers.map(({ isAlive }) => isAlive)]).toEqual([1, true, true]);
  });

  test("refuses a share that skips pieces", async () => {
    const cluster = await ownCluster();
    await cluster.addWorker(["--device", "js"]);
    const module = pathToFileURL(folderWith({ "lazy.mjs": "export default async () => 0;" })("lazy.mjs"));
    const job = spread({ redis: cluster.url, module, pieces: () => range(3), merge() {} });
    await expect(job).rejects.toThrow(/lazy.mjs returned before it had gone through its pieces/);
  });

  test("and a worker, in one program, leave nothing that keeps it from ending", async () => {
    const cluster = await ownCluster();
    const path = folderWith({
      ...COLLECT,
      "main.mjs": `
        import { runWorker, spread } from ${JSON.stringify(inProject("dist/index.js"))};
        const [redis, leave] = [process.argv[2], new AbortController()];
        const worker = runWorker({ redis, device: "js", signal: leave.signal });
        const module = new URL("collect.mjs", import.meta.url);
        await spread({ redis, module, setting: 1, pieces: () => [Infinity], merge: ([piece]) => console.log(piece) });
        leave.abort();
        await worker;`,
    });
    const output = await promisify(execFile)(process.execPath, [path("main.mjs"), cluster.url], { timeout: 120_000 });
    expect(output).toEqual({ stdout: "Infinity\n", stderr: "" });
    expect(await cluster.ask((client) => client.keys("*"))).toEqual([]);
  });

  describe("a reconstruction", () => {
    needsDevice("c");

    test("gives the maps that one machine gives, though a worker dies", async () => {
      const cluster = await ownCluster();
      const star = folderWith()("p.star");
      await writeParticlePhantom(star, { count: 1500, box: 24, symmetry: "C7" });
      const options = { halfMaps: true, symmetry: "C7" };
      const here = await reconstruct(star, options);
      const [doomed] = await Promise.all(range(3).map(() => cluster.addWorker(["--device", "c"])));
      const onProgress = ({ done }) => done > 300 && doomed.kill();
      const there = await reconstruct(star, { ...options, redis: cluster.url, onProgress });
      for (const half of [0, 1]) expect(largestGap(there.halfMaps[half], here.halfMaps[half])).toBeLessThan(1e-4);
      expect(largestGap(there.map, here.map)).toBeLessThan(1e-4);
      const insertions = (run) => run.activities.filter(({ operation }) => operation === "insertion");
      expect(insertions(there).length).toBeGreaterThan(1);
      expect(insertions(there).reduce((sum, { tasks }) => sum + tasks, 0)).toBe(insertions(here)[0].tasks);
      expect(await cluster.leftovers()).toEqual([]);
    });

    test("runs from the command line, clears Redis on Ctrl-C, and names a bad image that a worker finds", async () => {
      const cluster = await ownCluster();
      const path = folderWith();
      await writeParticlePhantom(path("p.star"), { count: 40, box: 16 });
      const words = ["em", "reconstruct", path("p.star"), "--out", path("map.mrc"), "--redis", cluster.url];
      const waiting = start(words);
      await until(async () => (await cluster.leftovers()).some((key) => key.includes(":blob:")));
      waiting.child.kill("SIGINT");
      expect([(await waiting.finished).status, await cluster.leftovers()]).toEqual([130, []]);
      await cluster.addWorker(["--device", "c"]);
      const run = () => cli(words);
      expect(await run()).toMatchObject({ status: 0, stderr: expect.stringMatching(/Gathered 1 batch on \S+:\d+\/c/) });
      expect(readMrc(path("map.mrc")).shape).toEqual([16, 16, 16]);
      const stack = readFileSync(path("p.mrcs"));
      stack.writeFloatLE(Number.NaN, 1024 + 4 * 16 * 16 * 6);
      writeFileSync(path("p.mrcs"), stack);
      expect(await run()).toMatchObject({
        status: 2,
        stderr: expect.stringMatching(/image 7 of \S*p.mrcs has a pixel/),
      });
    });
  });
});
