import { appendFileSync, cpSync, readFileSync, writeFileSync } from "node:fs";
import { defineProblem, generate, i32, input, output, tune } from "kernelsmith";
import { describe, expect, test } from "vitest";
import { cli, folderWith, linesOf, start } from "../support/files.js";
import { needsDevice } from "../support/needs.js";
import { exhaustive, logging, range, reporting, statusesOf } from "../support/problems.js";

needsDevice("c");

const reusedOf = ({ results }) => results.map(({ reused }) => reused);

describe("what a stored result depends on", () => {
  const files = {
    "k.c": '#include "sub/outer.h"\nvoid f(int *y, int *x, int n) { y[0] = x[0] + INNER + FAR; }',
    "sub/outer.h": '#include "inner.h"\n#define FAR_HEADER <far.h>\n#include FAR_HEADER',
    "sub/inner.h": "#define INNER 1",
    "elsewhere/far.h": "#define FAR 1",
  };
  const run = (at, changes = {}, home = at("home")) => {
    const args = { y: output(Int32Array, 1), x: input(Int32Array.of(1)), n: i32(1), ...changes.args };
    const description = {
      kernel: { file: at("k.c"), entry: "f" },
      parameters: { A: [1, 2] },
      options: ["-I", "elsewhere"],
      reference: { y: [3] },
    };
    return tune(defineProblem({ ...description, ...changes, args }), { ...exhaustive, home });
  };

  test("not on the lists, the constraints, or where the files are", { tags: ["slow"] }, async () => {
    const at = folderWith(files);
    const first = await run(at);
    const again = await run(at);
    expect([reusedOf(first), reusedOf(again)]).toEqual([
      [false, false],
      [true, true],
    ]);
    expect(again.best).toEqual(first.best);
    expect(reusedOf(await run(at, { parameters: { A: [0, 2, 1] }, constraints: [(p) => p.A < 9] }))).toEqual([
      false,
      true,
      true,
    ]);
    expect(reusedOf(await run(folderWith(files), {}, at("home")))).toEqual([true, true]);
  });

  test.each([
    ["k.c", files["k.c"].replace("+ FAR", "")],
    ["sub/inner.h", "#define INNER 2"],
    ["elsewhere/far.h", "#define FAR 2"],
  ])("on %s", async (name, edited) => {
    const at = folderWith(files);
    await run(at);
    writeFileSync(at(name), edited);
    expect(statusesOf(await run(at))).toEqual(["wrong-result", "wrong-result"]);
    writeFileSync(at(name), files[name]);
    expect((await run(at)).results).toMatchObject([1, 2].map(() => ({ status: "ok", reused: true })));
  });

  test("on options, arguments, the launch, the reference and the check", { tags: ["slow"] }, async () => {
    const at = folderWith(files);
    await run(at);
    for (const changes of [
      { options: ["-Ielsewhere", "-O1"] },
      { args: { n: i32(2) } },
      { args: { x: input(generate(Int32Array, 1, () => 2)) } },
      { launch: { threads: 4, group: 2 } },
      { reference: { y: [4] } },
      { check: { absolute: 1 } },
    ]) {
      expect(reusedOf(await run(at, changes)), JSON.stringify(changes)).toEqual([false, false]);
    }
  });

  test("a header that is edited during a run stops it, and nothing is misfiled", { tags: ["slow"] }, async () => {
    const at = folderWith(files);
    const description = {
      kernel: { file: at("k.c"), entry: "f" },
      parameters: { A: range(6) },
      options: ["-Ielsewhere"],
      reference: { y: [3] },
    };
    const problem = defineProblem({
      ...description,
      args: { y: output(Int32Array, 1), x: input(Int32Array.of(1)), n: i32(1) },
    });
    const onProgress = () => writeFileSync(at("sub/inner.h"), "#define INNER 22");
    expect(await tune(problem, { ...exhaustive, onProgress })).toMatchObject({
      stoppedBy: "edited",
      results: [{ status: "ok" }],
    });
    writeFileSync(at("sub/inner.h"), files["sub/inner.h"]);
    expect(new Set(statusesOf(await tune(problem, exhaustive)))).toEqual(new Set(["ok"]));
  });
});

test("a longer time limit gives a timed-out candidate another chance, and fresh gives all one", {
  tags: ["slow"],
}, async () => {
  const problem = reporting("1", { A: [0, 1] }, {}, "if (A && calls == 1) usleep(900000);");
  expect(statusesOf(await tune(problem, { ...exhaustive, timeout: "150ms" }))).toEqual(["ok", "timeout"]);
  expect(reusedOf(await tune(problem, { ...exhaustive, timeout: "150ms" }))).toEqual([true, true]);
  expect(statusesOf(await tune(problem, exhaustive))).toEqual(["ok", "ok"]);
  expect(reusedOf(await tune(problem, { ...exhaustive, fresh: true }))).toEqual([false, false]);
});

test.each([
  ["a header whose name a macro quotes is tracked", "QUOTE(k.h)", {}],
  ["fresh also builds again, for a header that cannot be tracked", "NAMED(k, h)", { fresh: true }],
])("%s", async (_, name, options) => {
  const macros = "#define QUOTE(x) #x\n#define NAMED(first, second) QUOTE(first.second)";
  const at = folderWith({ "k.c": `${macros}\n#include ${name}\nfloat f(void) { return T; }`, "k.h": "#define T 1" });
  const problem = defineProblem({ kernel: { file: at("k.c"), entry: "f" }, parameters: { A: [1] }, args: {} });
  await tune(problem);
  writeFileSync(at("k.h"), "#define T 2");
  expect((await tune(problem, options)).best.timeMs).toBe(2);
});

test("slow candidates are not launched far ahead of their results", async () => {
  const log = folderWith()("log");
  const ahead = [];
  const onProgress = ({ done }) => ahead.push(new Set(linesOf(log)).size - done);
  await tune(reporting("300 + 500 * A", { A: range(12) }, {}, logging(log, "A")), { ...exhaustive, onProgress });
  expect(Math.max(...ahead)).toBeLessThanOrEqual(1);
});

test("a torn or altered line costs only its own result", async () => {
  const problem = (length) => reporting("10 + A", { A: range(length) });
  const { journal } = await tune(problem(3), exhaustive);
  writeFileSync(journal, readFileSync(journal, "utf8").replace('"timeMs":11', '"timeMs":1'));
  appendFileSync(journal, '{"sum":"0123');
  expect(reusedOf(await tune(problem(4), exhaustive))).toEqual([true, false, true, false]);
  expect((await tune(problem(4), exhaustive)).results.map(({ timeMs, reused }) => reused && timeMs)).toEqual([
    10, 11, 12, 13,
  ]);
});

describe("from the command line", () => {
  const project = () =>
    folderWith({
      "k.c": `#include <stdio.h>\n#include <unistd.h>\nfloat f(void) { ${logging("log", "A")} usleep(5000); return 5 + 2 * A; }`,
      "p.ts": `import { defineProblem } from "kernelsmith";
        export default defineProblem({ kernel: { file: "k.c", entry: "f" }, parameters: { A: [${range(40)}] }, args: {} });`,
    });
  const words = ["tune", "p.ts", "--strategy", "random", "--budget", "30", "--json"];

  test("after kill -9 the same command resumes", { tags: ["slow"] }, async () => {
    const at = project();
    const options = { cwd: at(), env: { KERNELSMITH_HOME: at("home") } };
    const { child, finished } = start(words, options);
    await expect.poll(() => new Set(linesOf(at("log"))).size, { timeout: 30_000, interval: 10 }).toBeGreaterThan(15);
    child.kill("SIGKILL");
    await finished;
    const begun = new Set(linesOf(at("log")));
    const { results } = JSON.parse((await cli(words, options)).stdout);
    expect(results).toHaveLength(30);
    expect(results.filter(({ reused }) => reused).length).toBeGreaterThan(0);
    expect(results.map(({ configuration }) => `${configuration.A}`)).toEqual(expect.arrayContaining([...begun]));

    cpSync(at("log"), at("log before"));
    await cli(words, options);
    expect(linesOf(at("log"))).toEqual(linesOf(at("log before")));
  });

  test("two runs share a store", { tags: ["slow"] }, async () => {
    const at = project();
    const options = { cwd: at(), env: { KERNELSMITH_HOME: at("home") } };
    const both = await Promise.all(["1", "2"].map((seed) => cli([...words, "--seed", seed], options)));
    const measured = new Set(
      both.flatMap(({ stdout }) => JSON.parse(stdout).results.map(({ configuration }) => configuration.A)),
    );
    const { results } = JSON.parse((await cli(["tune", "p.ts", "--strategy", "exhaustive", "--json"], options)).stdout);
    expect(results.map(({ reused, timeMs }) => [reused, timeMs])).toEqual(
      range(40).map((A) => [measured.has(A), 5 + 2 * A]),
    );
  });
});
