import { readdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import fc from "fast-check";
import { i32, input, output, random, tune } from "kernelsmith";
import { describe, expect, onTestFinished, test } from "vitest";
import { until } from "../support/cluster.js";
import { folderWith, linesOf, start } from "../support/files.js";
import { needsCommand, needsDevice } from "../support/needs.js";
import { ownCluster } from "../support/own-cluster.js";
import { doubling, exhaustive, logging, range, reporting, reportingModule, statusesOf } from "../support/problems.js";

const ON_C = ["--device", "c", "--lanes", "2"];
const TIME = "1 + (A * 7) % 61";
const timeOf = (A) => 1 + ((A * 7) % 61);

/** The results in the only journal of a store, in the order written. */
function recordedIn(home) {
  const [name] = readdirSync(home, { recursive: true }).filter((each) => each.endsWith(".jsonl"));
  const entries = name ? linesOf(join(home, name)).map((line) => JSON.parse(line).entry) : [];
  return entries.filter(({ type }) => type === "result").map(({ result }) => result);
}

function tuner(path, cluster, words = ["--strategy", "exhaustive"]) {
  const env = { KERNELSMITH_HOME: path("home") };
  const run = start(["tune", path("p.mjs"), "--redis", cluster.url, "--json", ...words], { env });
  onTestFinished(() => run.child.kill("SIGKILL"));
  return run;
}

describe("on workers", { tags: ["slow"] }, () => {
  needsCommand("redis-server");
  needsDevice("c");

  test.each([
    [1, "forgets all", []],
    [2, "keeps a log", ["--appendonly", "yes"]],
  ])(
    "killing the tuner, workers and Redis by seed %i loses and repeats nothing, if Redis %s",
    async (seed, _, settings) => {
      const count = 160;
      const cluster = await ownCluster(() => settings);
      const path = folderWith({
        "p.mjs": reportingModule(TIME, count, "if (calls == 1) usleep(250000);"),
        "home/.keep": "",
      });
      for (const _ of range(3)) void cluster.keepWorker(ON_C);
      let run = tuner(path, cluster);
      const workerAt = (pick) => cluster.workers.filter(({ isAlive }) => isAlive).at(pick % 2);
      const faults = {
        async tuner() {
          run.child.kill("SIGKILL");
          await run.finished;
          run = tuner(path, cluster);
        },
        worker: (pick) => workerAt(pick).kill("SIGKILL"),
        leaver: (pick) => workerAt(pick).kill("SIGTERM"),
        async redis(pick) {
          await cluster.redis.kill();
          await sleep(pick);
          await cluster.startRedis();
        },
      };
      const kinds = Object.keys(faults).flatMap((kind) => [kind, kind, kind]);
      const [order] = fc.sample(fc.shuffledSubarray(kinds, { minLength: kinds.length }), { seed, numRuns: 1 });
      const picks = fc.sample(fc.noBias(fc.nat(300)), { seed, numRuns: kinds.length });
      let before = [];
      for (const [index, kind] of order.entries()) {
        // Each fault waits for progress, so that they fall inside the run on any machine.
        await until(() => recordedIn(path("home")).length > before.length);
        await sleep(picks[index]);
        await faults[kind](picks[index]);
        const now = recordedIn(path("home"));
        expect(now.slice(0, before.length)).toEqual(before);
        before = now;
        if (now.length >= count) break;
      }
      const { status, stdout, stderr } = await run.finished;
      expect(status, stderr).toBe(0);
      const right = range(count).map((A) => [A, "ok", timeOf(A)]);
      const rowsOf = (results) =>
        results.map(({ configuration, status, timeMs }) => [configuration.A, status, timeMs]).sort(([a], [b]) => a - b);
      expect(rowsOf(JSON.parse(stdout).results)).toEqual(right);
      expect(rowsOf(recordedIn(path("home")))).toEqual(right);
      expect(JSON.parse(stdout).best).toMatchObject({ timeMs: 1, confirmed: true });
      await until(async () => (await cluster.leftovers()).length === 0, "Redis to be empty");
    },
  );

  test("what workers finish while the tuner is dead is not measured again", async () => {
    const cluster = await ownCluster();
    const files = folderWith();
    const [log, go] = [files("launches"), files("go")];
    const body = `if (calls == 1) ${logging(log, "A")} while (access("${go}", F_OK)) usleep(10000);`;
    const path = folderWith({ "p.mjs": reportingModule("1 + 9 * A", 30, body) });
    await cluster.addWorker(["--device", "c", "--lanes", "1"]);
    const words = ["--budget", "4", "--timeout", "1min"];
    const killed = tuner(path, cluster, words);
    await until(() => linesOf(log).length > 0);
    killed.child.kill("SIGKILL");
    await killed.finished;
    writeFileSync(go, "");
    await until(async () => (await cluster.leftovers()).some((key) => key.endsWith(":completed")));
    const A = Number(linesOf(log)[0]);
    const { results } = JSON.parse((await tuner(path, cluster, [...words, "--seed", "5"]).finished).stdout);
    expect(results.find(({ configuration }) => configuration.A === A).timeMs).toBe(1 + 9 * A);
    expect(new Set(linesOf(log).slice(0, 4)).size).toBe(4);
    expect(await cluster.leftovers()).toEqual([]);
  });

  test("a run that is resumed with a longer time limit gets it", async () => {
    const cluster = await ownCluster();
    const path = folderWith({
      "p.mjs": reportingModule("1 + A", 3, "if (calls == 2) usleep(400000);"),
      "home/.keep": "",
    });
    await cluster.addWorker(["--device", "c", "--lanes", "1"]);
    const killed = tuner(path, cluster, ["--timeout", "100ms"]);
    await until(() => recordedIn(path("home")).length > 0);
    killed.child.kill("SIGKILL");
    await killed.finished;
    const { results } = JSON.parse((await tuner(path, cluster, ["--timeout", "1min"]).finished).stdout);
    expect([recordedIn(path("home"))[0].status, ...statusesOf({ results })]).toEqual(["timeout", "ok", "ok", "ok"]);
  });

  test("a configuration that keeps killing workers is a crash, and those beside it are not", async () => {
    const cluster = await ownCluster();
    const problem = reporting(
      "1 + A",
      { A: range(8) },
      {},
      "int kill(int, int); usleep(20000); if (A == 2) kill(getppid(), 9);",
    );
    for (const _ of range(2)) void cluster.keepWorker(["--device", "c", "--lanes", "3"]);
    const { results, best } = await tune(problem, { ...exhaustive, redis: cluster.url });
    const failed = results.filter(({ status }) => status !== "ok");
    expect(failed).toMatchObject([
      { configuration: { A: 2 }, status: "crash", message: expect.stringMatching(/4 workers/) },
    ]);
    expect([results.length, best.configuration]).toEqual([8, { A: 0 }]);
    expect(cluster.workers.filter(({ isAlive }) => !isAlive)).toHaveLength(4);
  });

  test("a final whose worker dies is held again, whole, on another", async () => {
    const cluster = await ownCluster();
    const files = folderWith();
    const [log, armed] = [files("launches"), files("armed")];
    const body = `int kill(int, int); ${logging(log, "getppid()")} if (calls == 3 && !unlink("${armed}")) kill(getppid(), 9);`;
    await Promise.all(range(2).map(() => cluster.addWorker(ON_C)));
    const onProgress = ({ done }) => done === 2 && writeFileSync(armed, "");
    const tuning = await tune(reporting("1", { A: [0, 1] }, {}, body), {
      ...exhaustive,
      redis: cluster.url,
      onProgress,
    });
    const [survivor, ...others] = cluster.workers.filter(({ isAlive }) => isAlive);
    expect([tuning.shares.final.includes(`:${survivor.child.pid}/`), others]).toEqual([true, []]);
    const samples = tuning.results.reduce((sum, { samplesMs }) => sum + samplesMs.length, 0);
    expect(new Set(linesOf(log).slice(-samples))).toEqual(new Set([String(survivor.child.pid)]));
  });

  test("a buffer goes to Redis once and to a worker once, and again only if it is spoilt there", async () => {
    const cluster = await ownCluster();
    const length = 2 ** 21;
    const args = { y: output(Float32Array, length), x: input(random(Float32Array, length)), n: i32(length) };
    // x, the expected y, and a mebibyte of y's first contents.
    const bytes = 8 * length + 2 ** 20;
    await Promise.all(range(2).map(() => cluster.addWorker(ON_C)));
    await tune(doubling("", { A: range(12) }, { args }), { ...exhaustive, redis: cluster.url });
    const stats = await cluster.ask((client) => client.info("stats"));
    const copies = (way) => Math.floor(new RegExp(`total_net_${way}_bytes:(\\d+)`).exec(stats)[1] / bytes);
    expect([copies("input"), copies("output")]).toEqual([1, 2]);

    const [leaving, other] = cluster.workers;
    await other.kill("SIGTERM");
    const onProgress = ({ done }) => done === 1 && leaving.kill("SIGTERM");
    const run = tune(doubling("usleep(50000);", { B: range(12) }, { args }), {
      ...exhaustive,
      redis: cluster.url,
      onProgress,
    });
    await leaving.ended;
    const spoilt = await cluster.ask(async (client) =>
      Promise.all((await client.keys("*:blob:*")).map((key) => client.hset(key, 0, "spoilt"))),
    );
    expect(spoilt.length).toBeGreaterThan(3);
    await cluster.addWorker(ON_C);
    expect((await run).results.map(({ status }) => status)).toEqual(range(12).map(() => "ok"));
  });

  test("a worker in trouble gives its work to others, and alone it ends the run with its reason", async () => {
    const cluster = await ownCluster();
    const broken = await cluster.addWorker(ON_C);
    rmSync(join(broken.home, "scratch"), { recursive: true });
    writeFileSync(join(broken.home, "scratch"), "");
    const problem = reporting("1 + A", { A: range(6), TROUBLE: [0] });
    await expect(tune(problem, { ...exhaustive, redis: cluster.url })).rejects.toThrow(
      /no worker can do the work.*scratch/,
    );
    const otherKind = await cluster.addWorker(ON_C, { env: { OMP_NUM_THREADS: "1" } });
    const apart = await tune(problem, { ...exhaustive, redis: cluster.url });
    expect([apart.results.length, apart.others]).toEqual([6, undefined]);
    await otherKind.kill("SIGTERM");
    await cluster.addWorker(ON_C);
    const { results } = await tune(problem, { ...exhaustive, redis: cluster.url });
    expect(results.map(({ status, reused }) => [status, reused])).toEqual(range(6).map(() => ["ok", false]));
  });

  test("times of a different device are kept apart, and its run does not wait for ever when it has gone", async () => {
    const cluster = await ownCluster();
    const body =
      'int atoi(const char *); char *getenv(const char *); int n = atoi(getenv("OMP_NUM_THREADS")); usleep(9000);';
    const on = (threads) => cluster.addWorker(ON_C, { env: { OMP_NUM_THREADS: threads } });
    const [, leaving] = await Promise.all([on("1"), on("100")]);
    const onProgress = ({ latest }) => latest.timeMs >= 100 && leaving.kill("SIGTERM");
    const notes = [];
    const options = { ...exhaustive, redis: cluster.url, onProgress, onNote: (note) => notes.push(note) };
    const first = await tune(reporting("n + A", { A: range(20) }, {}, body), options);
    expect(notes).toContainEqual(expect.stringMatching(/tuned for itself, since its OMP_NUM_THREADS is 1/));
    const [whole, cut] = [first, ...first.others];
    expect(whole.results.map(({ timeMs }) => timeMs).sort((a, b) => a - b)).toEqual(range(20, 1));
    expect([cut.stoppedBy, cut.results.every(({ timeMs }) => timeMs >= 100)]).toEqual(["no-workers", true]);
  });

  test("what a killed run left goes with the next one, though the kernel has been edited", async () => {
    const cluster = await ownCluster();
    const path = folderWith({ "p.mjs": reportingModule("100", 50, "usleep(50000);"), "home/.keep": "" });
    await cluster.addWorker(ON_C);
    const killed = tuner(path, cluster);
    await until(() => recordedIn(path("home")).length > 0);
    killed.child.kill("SIGKILL");
    await killed.finished;
    writeFileSync(path("p.mjs"), reportingModule("1 + A", 6));
    const { results } = JSON.parse((await tuner(path, cluster).finished).stdout);
    expect(results.map(({ timeMs }) => timeMs).sort()).toEqual(range(6, 1));
    await until(async () => (await cluster.leftovers()).length === 0, "Redis to be empty");
  });

  test("Ctrl-C ends a tuner and a worker that are waiting for Redis", async () => {
    const cluster = await ownCluster();
    const path = folderWith({ "p.mjs": reportingModule(TIME, 500, "usleep(20000);"), "home/.keep": "" });
    const worker = await cluster.addWorker(ON_C);
    const run = tuner(path, cluster);
    await until(() => recordedIn(path("home")).length > 0);
    await cluster.redis.kill();
    await until(() => worker.output.includes("Lost Redis"));
    run.child.kill("SIGINT");
    const { status, stdout } = await run.finished;
    expect([status, JSON.parse(stdout).results.length]).toEqual([130, recordedIn(path("home")).length]);
    expect(await worker.kill("SIGINT")).toBe(0);
  });
});
