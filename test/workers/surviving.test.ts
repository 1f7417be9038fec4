import { spawnSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { defineProblem, tune } from "kernelsmith";
import { expect, test } from "vitest";
import { folderWith, linesOf, start } from "../support/files.js";
import { needsDevice } from "../support/needs.js";
import { doubling, exhaustive, logging, range, statusesOf } from "../support/problems.js";

needsDevice("c");

const isRunning = (pid) => /^\s*[^Z\s]/.test(spawnSync("ps", ["-o", "stat=", "-p", pid], { encoding: "utf8" }).stdout);

test("each fault gets its status, the run goes on, and nothing is left behind", async () => {
  const at = folderWith();
  const body = `${logging(at("pids"), "getpid()")}
  if (MODE == 1) *(volatile int *)0 = 1;
  if (MODE == 2) { fputs("my last words", stderr); exit(0); }
  if (MODE == 3) { if (fork() == 0) ${logging(at("pids"), "getpid()")} for (;;) pause(); }
  if (MODE == 4) for (int i = 0; i < 20000; i++) puts("{ not JSON");
#if MODE == 5
  not C
#endif
  if (MODE == 6) abort();
  if (MODE == 7) y[n + 2] = 1;
  if (MODE == 8) y[-1] = 1;
  if (MODE == 9) { void missing(void); missing(); }`;
  const tuning = await tune(doubling(body, { MODE: range(11) }), { ...exhaustive, timeout: "400ms", home: at("home") });
  expect(statusesOf(tuning)).toEqual([
    "ok",
    "crash",
    "crash",
    "timeout",
    "ok",
    "compile-error",
    "crash",
    "wrong-result",
    "crash",
    "compile-error",
    "ok",
  ]);
  const messages = tuning.results.map(({ message }) => message);
  expect(messages[1]).toMatch(/segmentation fault/);
  expect(messages[2]).toMatch(/exited with status 0[\s\S]*my last words/);
  expect(messages[7]).toBe("it writes y[66], past the end of 64 elements.");
  expect(messages[9]).toMatch(/missing/);
  expect([...new Set(linesOf(at("pids")))].filter(isRunning)).toEqual([]);
  expect(readdirSync(at("home/scratch"))).toEqual([]);
});

test("a crash that an earlier candidate set up is not blamed on the next", { tags: ["slow"] }, async () => {
  const body = `if (MODE % 2) setenv("POISONED", "1", 1); else if (getenv("POISONED")) abort();`;
  expect(statusesOf(await tune(doubling(body, { MODE: [1, 2, 3, 4] }), exhaustive))).toEqual(["ok", "ok", "ok", "ok"]);
});

test("a kernel that is right only once does not win", async () => {
  const tuning = await tune(
    doubling("static int calls; if (FLAKY && calls++) return; usleep(1000);", { FLAKY: [1, 0] }),
    exhaustive,
  );
  expect(statusesOf(tuning)).toEqual(["wrong-result", "ok"]);
  expect(tuning.best.configuration).toEqual({ FLAKY: 0 });
});

test("if all fail alike, the run stops early with the user's own line numbers", { tags: ["slow"] }, async () => {
  const file = folderWith({ "k.c": "// one\nvoid f(void) {\n  int a = A + B + oops;\n}\n" })("k.c");
  const problem = defineProblem({ kernel: { file, entry: "f" }, parameters: { A: range(20), B: range(20) }, args: {} });
  const tuning = await tune(problem, exhaustive);
  expect(tuning).toMatchObject({ stoppedBy: "same-failure", best: null });
  expect(tuning.results.length).toBeLessThan(200);
  expect(tuning.results[0].message).toMatch(/k\.c:3:\d+: error: .*oops/);
  expect((await tune(problem, { ...exhaustive, keepGoing: true, budget: 40 })).results).toHaveLength(40);
});

test("a long opening run of one failure does not end a search that has working candidates", {
  tags: ["slow"],
}, async () => {
  const tuning = await tune(
    doubling("\n#if A != 2\n#error unsupported\n#endif\n", { A: range(3), B: range(12) }),
    exhaustive,
  );
  expect(tuning.stoppedBy).toBe("complete");
  expect(statusesOf(tuning).filter((status) => status === "ok")).toHaveLength(12);
  expect(tuning.results).toHaveLength(36);
});

test("killing the tuner while a candidate hangs leaves no process and no file", { tags: ["slow"] }, async () => {
  const at = folderWith({
    "k.c": `#include <stdio.h>\n#include <unistd.h>\nvoid f(void) { ${logging("pids", "getpid()")} for (;;); }`,
    "p.js":
      'import { defineProblem } from "kernelsmith";\nexport default defineProblem({ kernel: { file: "k.c", entry: "f" }, parameters: { A: [0] }, args: {} });',
  });
  const { child, finished } = start(["tune", "p.js", "--timeout", "1h"], {
    cwd: at(),
    env: { KERNELSMITH_HOME: at("home") },
  });
  await expect.poll(() => linesOf(at("pids")), { timeout: 30_000 }).toHaveLength(1);
  expect(isRunning(linesOf(at("pids"))[0])).toBe(true);
  child.kill("SIGKILL");
  await finished;
  await expect.poll(() => isRunning(linesOf(at("pids"))[0]), { timeout: 10_000 }).toBe(false);
  await expect.poll(() => readdirSync(at("home/scratch")), { timeout: 10_000 }).toEqual([]);
});
