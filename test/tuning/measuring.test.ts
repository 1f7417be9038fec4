import { chmodSync } from "node:fs";
import { defineProblem, output, tune } from "kernelsmith";
import { afterEach, expect, test, vi } from "vitest";
import { folderWith, linesOf } from "../support/files.js";
import { needsDevice } from "../support/needs.js";
import { exhaustive, logging, range, reporting } from "../support/problems.js";

needsDevice("c");
afterEach(() => vi.unstubAllEnvs());

test("the first launch only warms up", async () => {
  const { best, results } = await tune(reporting("calls == 1 ? 900 : T", { T: [9, 5] }), exhaustive);
  expect(results.map(({ timeMs }) => timeMs)).toEqual([9, 5]);
  expect(best.configuration).toEqual({ T: 5 });
});

test("a plainly slower candidate is timed once, and a noisy one more often than a steady one", async () => {
  const counts = [];
  const onProgress = ({ latest }) => counts.push(latest.samplesMs.length);
  await tune(reporting("MODE == 0 ? 10 : MODE == 1 ? 30 : 9 + calls % 3 * 2", { MODE: [0, 1, 2] }), {
    ...exhaustive,
    onProgress,
  });
  expect(counts).toEqual([3, 1, 12]);
});

test("a lucky candidate loses the final", async () => {
  const { best } = await tune(reporting("LUCKY ? (calls <= 4 ? 5 : 20) : 10", { LUCKY: [1, 0] }), exhaustive);
  expect(best).toMatchObject({ configuration: { LUCKY: 0 }, timeMs: 10, confirmed: true });
});

test("finalists run in turns, and the winner comes with its spread, ties and gain", async () => {
  const log = folderWith()("log");
  const problem = reporting(
    "(A == 0 ? 40 : A == 3 ? 11 : 10) + calls % 3 * 0.2f",
    { A: range(4) },
    { defaults: { A: 0 } },
    logging(log, "A"),
  );
  const { best, baseline } = await tune(problem, exhaustive);
  expect([best.configuration.A, ...best.ties.map(({ A }) => A)].sort()).toEqual([1, 2]);
  expect(best.spread).toSatisfy((spread) => spread > 0.005 && spread < 0.03);
  expect(baseline.gain).toBeCloseTo(3.94, 1);
  expect(linesOf(log).slice(-8).join("")).not.toMatch(/111|222/);
});

test("nothing compiles while a candidate is timed", { tags: ["slow"] }, async () => {
  const at = folderWith({
    cc: '#!/bin/sh\nmark="$(dirname "$0")/busy/$$"\ntouch "$mark"; cc "$@"; status=$?; rm "$mark"; exit $status\n',
    "busy/.keep": "",
  });
  chmodSync(at("cc"), 0o755);
  vi.stubEnv("CC", at("cc"));
  const look = `usleep(3000); int busy = system("ls ${at("busy")} | grep -q .") == 0; ${logging(at("log"), "2 * (calls > 1) + busy")}`;
  await tune(reporting("5", { A: range(14) }, {}, `int system(const char *); ${look}`), exhaustive);
  // 0 and 1 are first launches, which may overlap with compiling. 2 is a later launch in quiet, and 3 one disturbed.
  expect(new Set(linesOf(at("log")).filter((code) => code > 1))).toEqual(new Set(["2"]));
});

test("the original of a rewrite wins a tie, and loses to what is faster", async () => {
  const winnerAt = async (time) => {
    const problem = defineProblem({
      kernel: { source: `float run(int *out) { *out = 1; return A ? ${time} : 1; }`, language: "c", entry: "run" },
      parameters: { A: [0, 1] },
      defaults: { A: 0 },
      args: { out: output(Int32Array, 1) },
    });
    return (await tune({ ...problem, trustsDefaults: true }, exhaustive)).best.configuration.A;
  };
  expect([await winnerAt(0.995), await winnerAt(0.9)]).toEqual([0, 1]);
});
