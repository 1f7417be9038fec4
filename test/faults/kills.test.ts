import { rmSync, writeFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { tune } from "kernelsmith";
import { describe, expect, test } from "vitest";
import { folderWith, linesOf } from "../support/files.js";
import { needsDevice } from "../support/needs.js";
import { exhaustive, range, reporting, statusesOf } from "../support/problems.js";
import { compilerThat, DAWDLING, descendantsOf, pathsIn, project, seeded, valuesOf } from "./project.js";

needsDevice("c");

const isOver = ({ child }) => child.exitCode !== null || child.signalCode !== null;

/** Waits for a moment while the run starts, or soon after its next launch or its next result. */
async function someMoment(random, run, subject) {
  const signs = [() => Math.random(), () => linesOf(subject.at("launched")).length, () => subject.stored().length];
  const choice = Math.floor(random() * signs.length);
  for (const before = signs[choice](); signs[choice]() === before && !isOver(run); ) await setTimeout(3);
  await setTimeout(random() * (choice === 0 ? 700 : 40));
}

/** Kills the run's children and compilers until it ends, but never so often that a candidate could be to blame. */
async function harass(random, run, subject) {
  let kills = 0;
  for (let [timed, allowance] = [0, 2]; !isOver(run); await setTimeout(random() * 120)) {
    const { length } = subject.stored().filter(({ status }) => status === "ok");
    if (length > timed) [timed, allowance] = [length, 2];
    const victims = descendantsOf(run.child.pid).filter(({ command }) => !command.includes("read line"));
    if (allowance === 0 || victims.length === 0) continue;
    try {
      process.kill(victims[Math.floor(random() * victims.length)].pid, random() < 0.7 ? "SIGKILL" : "SIGTERM");
      [kills, allowance] = [kills + 1, allowance - 1];
    } catch {
      // It has just ended by itself.
    }
  }
  return kills;
}

describe("at seeded moments", { tags: ["slow"] }, () => {
  test("the tuner is killed again and again, and nothing is lost, repeated or left behind", async () => {
    const [subject, random] = [project({ count: 150, body: DAWDLING }), seeded("tuner")];
    let [known, kills] = [[], 0];
    for (const _ of range(16)) {
      const run = subject.start();
      await someMoment(random, run, subject);
      if (run.child.kill(random() < 0.8 ? "SIGKILL" : "SIGTERM")) kills++;
      await run.finished;
      const stored = subject.stored();
      expect(stored.slice(0, known.length)).toEqual(known);
      known = stored;
    }
    expect(kills).toBeGreaterThan(8);
    expect(known.length).toBeGreaterThan(0);
    await subject.finish();
    expect(subject.stored()).toHaveLength(150);
    await expect.poll(() => pathsIn(join(subject.home, "scratch")), { timeout: 10_000 }).toEqual([]);
  });

  test("children and compilers are killed, and the one run still ends right", async () => {
    const subject = project({ count: 60, body: DAWDLING });
    const run = subject.start();
    expect(await harass(seeded("children"), run, subject)).toBeGreaterThan(4);
    subject.expectRight(await run.finished);
    expect(pathsIn(join(subject.home, "scratch"))).toEqual([]);
  });

  describe.each([
    ["opencl", "opencl"],
    ["emulator", "cuda"],
  ])("on %s", (device, language) => {
    needsDevice(device);
    test("too", async () => {
      const subject = project({ count: 6, device, language });
      const run = subject.start();
      expect(await harass(seeded(device), run, subject)).toBeGreaterThan(1);
      subject.expectRight(await run.finished);
    });
  });

  test("several tuners share a store while some are killed", async () => {
    const [subject, random] = [project({ count: 60, body: DAWDLING }), seeded("several")];
    const shuffled = (seed) => subject.start({}, ["--strategy", "random", "--seed", `${seed}`]);
    const survivors = [1, 2].map(shuffled);
    for (const seed of [3, 4, 5]) {
      const run = shuffled(seed);
      await someMoment(random, run, subject);
      run.child.kill("SIGKILL");
      await run.finished;
    }
    for (const { finished } of survivors) subject.expectRight(await finished);
    expect(valuesOf(subject.stored())).toEqual(range(60));
    await subject.finish();
  });
});

describe("at chosen moments", { tags: ["slow"] }, () => {
  test("a candidate is a crash only if it is killed four times in a row", async () => {
    const at = folderWith();
    const body = `if (calls == 1) {
      char path[999];
      sprintf(path, "${at()}/%d", DEATHS);
      FILE *deaths = fopen(path, "a");
      fputc('x', deaths), fflush(deaths);
      int raise(int), count = ftell(deaths);
      fclose(deaths);
      if (count <= DEATHS) raise(count % 2 ? 9 : 15);
    }`;
    const tuning = await tune(reporting("1", { DEATHS: [3, 99, 1, 0] }, {}, body), exhaustive);
    expect(statusesOf(tuning)).toEqual(["ok", "crash", "ok", "ok"]);
    expect(tuning.results[1].message).toMatch(/SIGKILL|SIGTERM/);
  });

  test("a child that is killed while it finds the device, or while it compiles, is replaced", async () => {
    const thrice = (name) => `for n in 1 2 3; do mkdir "$0.${name}$n" 2>/dev/null && kill -9 $PPID && exit; done`;
    const cc = compilerThat(
      `case "$*" in *--version*) ${thrice("finding")};; *.so*) [ "$PWD" = / ] || ${thrice("building")};; esac`,
    );
    const subject = project({ count: 2, files: { cc } });
    await subject.finish({ env: { CC: subject.at("cc") } });
    expect(pathsIn(subject.at()).filter((path) => /cc\.\w+$/.test(path))).toHaveLength(6);
  });

  test.each([
    ["compiler", { cc: compilerThat('[ "$PWD" != / -a -e killing ] && kill -9 $$') }],
    [
      "linker",
      {
        cc: compilerThat('set -- "-B$(dirname "$0")/" "$@"'),
        ld: '#!/bin/sh\n[ -e killing ] && kill -9 $$\nexec ld "$@"\n',
      },
    ],
  ])("a %s that is always killed gives a compile error that says so, and that is not reused", async (_, files) => {
    const subject = project({ count: 4, files });
    const env = { CC: subject.at("cc") };
    // Once something has compiled, a stored compile error would be believed.
    await subject.start({ env }, ["--budget", "1"]).finished;
    writeFileSync(subject.at("killing"), "");
    const resultsOfRun = async () => JSON.parse((await subject.start({ env }).finished).stdout).results.slice(1);
    const killed = { status: "compile-error", message: expect.stringMatching(/stopped from outside 4 times in a row/) };
    expect(await resultsOfRun()).toMatchObject([killed, killed, killed]);
    rmSync(subject.at("killing"));
    expect((await resultsOfRun()).map(({ status }) => status)).toEqual(["ok", "ok", "wrong-result"]);
  });

  test("a compiler that vanishes stops the run", async () => {
    const subject = project({
      count: 2 * availableParallelism(),
      files: { cc: compilerThat("") },
      body: 'static int calls; if (++calls == 2) unlink("cc");',
    });
    const { status, stderr } = await subject.start({ env: { CC: subject.at("cc") } }).finished;
    expect([status, stderr]).toEqual([1, expect.stringMatching(/cc could not be started/)]);
    subject.stored();
  });
});
