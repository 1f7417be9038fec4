// A problem whose every result is known beforehand, and the means to harm its runs.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { chmodSync, existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished } from "vitest";
import { entriesIn } from "../../dist/store/journal.js";
import { folderWith, start } from "../support/files.js";
import { logging, range } from "../support/problems.js";

/** `KERNELSMITH_FAULT_SEED` gives other moments and other damage. */
export const SEED = Number(process.env.KERNELSMITH_FAULT_SEED ?? 1);

const FAILURES = { 3: "wrong-result", 5: "compile-error", 6: "crash" };

/** The C kernel reports its own time. `body` runs first. */
const KERNELS = {
  c: (body) => `#include <signal.h>
#include <stdio.h>
#include <unistd.h>
float f(int *y, int a) {
  ${body}
#if A == 5
  not C
#endif
  if (A == 6) *(volatile int *)0 = 1;
  y[0] = 7 + A - a + (A == 3);
  return 10 + 5 * A;
}`,
  opencl: () => `kernel void f(global int *y, int a) {
#if A == 5
  not C
#endif
  y[0] = 7 + A - a + (A == 3);
}`,
  cuda: () => `#include <stdint.h>
extern "C" __global__ void f(int32_t *y, int a) {
#if A == 5
  not C
#endif
  y[0] = 7 + A - a + (A == 3);
}`,
};

/** A project with `count` configurations. Only in C is there one that crashes, so the others need a count below 7. */
export function project({ count = 12, language = "c", device = language, body = "", files = {}, env = {} } = {}) {
  const file = { c: "k.c", opencl: "k.cl", cuda: "k.cu" }[language];
  const at = folderWith({
    [file]: KERNELS[language](body),
    "p.ts": `import { defineProblem, i32, output } from "kernelsmith";
      export default defineProblem({
        kernel: { file: "${file}", entry: "f" },
        parameters: { A: [${range(count)}] },
        ${language === "c" ? "" : "launch: { threads: 1, group: 1 },"}
        args: { y: output(Int32Array, 1), a: (p) => i32(p.A) },
        reference: { y: [7] },
      });`,
    ...files,
  });
  for (const name of Object.keys(files)) chmodSync(at(name), 0o755);
  const home = env.KERNELSMITH_HOME ?? at("home");
  const words = ["tune", "p.ts", "--device", device, "--strategy", "exhaustive", "--json"];
  const options = (more = {}) => ({ cwd: at(), ...more, env: { KERNELSMITH_HOME: home, ...env, ...more.env } });
  const factsOf = ({ configuration: { A }, status, timeMs }) => [A, status, language === "c" ? timeMs : undefined];
  const truthOf = (A) =>
    factsOf({ configuration: { A }, status: FAILURES[A] ?? "ok", timeMs: FAILURES[A] ? null : 10 + 5 * A });

  const journals = () => pathsIn(join(home, "results"));
  const self = {
    ...{ at, home, words, options, journals },
    builds: () => pathsIn(join(home, "builds")),
    start(more = {}, extra = []) {
      const run = start([...words, ...extra], options(more));
      onTestFinished(() => void run.child.kill("SIGKILL"));
      return run;
    },
    /** The results in the store, in the order written. All must be true. */
    stored() {
      const entries = journals().flatMap((path) => [...entriesIn(readFileSync(path, "utf8"))]);
      const results = entries.flatMap((entry) => (entry.type === "result" ? entry.result : []));
      expect(results.map(factsOf), JSON.stringify(results.filter(({ message }) => message))).toEqual(
        results.map(({ configuration }) => truthOf(configuration.A)),
      );
      return results;
    },
    /** Checks what a finished command printed and stored, and gives its results. */
    expectRight({ status, stdout, stderr }) {
      expect(status, stderr).toBe(0);
      const { results, best } = JSON.parse(stdout);
      self.stored();
      expect(results.map(factsOf).sort(([a], [b]) => a - b)).toEqual(range(count).map(truthOf));
      if (language === "c") expect(best.configuration).toEqual({ A: 0 });
      return results;
    },
    /** Runs the command to its end. It must be right, and must reuse just what was stored. */
    async finish(more = {}) {
      const known = self.stored();
      // A compile error is tried again if nothing ever compiled.
      const kept = known.some(({ status }) => status !== "compile-error") ? valuesOf(known) : [];
      const results = self.expectRight(await self.start(more).finished);
      expect(valuesOf(results.filter(({ reused }) => reused))).toEqual(kept);
      return results;
    },
  };
  return self;
}

export const valuesOf = (results) =>
  [...new Set(results.map(({ configuration }) => configuration.A))].sort((a, b) => a - b);

export const pathsIn = (folder) => (existsSync(folder) ? readdirSync(folder).map((name) => join(folder, name)) : []);

/** A compiler that runs a shell's `lines` first. */
export const compilerThat = (lines) => `#!/bin/sh\n${lines}\nexec cc "$@"\n`;

/** C statements that make each launch take a while, and leave a trace of it. */
export const DAWDLING = `${logging("launched", "A")} usleep(1500);`;

/** The living processes that descend from one. */
export function descendantsOf(ancestor) {
  const { stdout } = spawnSync("ps", ["-A", "-ww", "-o", "pid=,ppid=,stat=,args="], { encoding: "utf8" });
  const all = [...stdout.matchAll(/^ *(\d+) +(\d+) +[^Z ]\S* +(.*)$/gm)].map(([, pid, parent, command]) => ({
    pid: Number(pid),
    parent: Number(parent),
    command,
  }));
  const under = (pid) => all.filter(({ parent }) => parent === pid).flatMap((each) => [each, ...under(each.pid)]);
  return under(ancestor);
}

/** Numbers from 0 to 1. */
export function seeded(salt) {
  let draws = 0;
  return () => createHash("sha256").update(`${SEED} ${salt} ${draws++}`).digest().readUInt32BE() / 2 ** 32;
}
