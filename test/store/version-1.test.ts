// What users have stored must go on being found and read. A failure here calls for a migration, not a new sample.
import { copyFileSync } from "node:fs";
import { defineProblem, f32, input, output, random, readResults, tune } from "kernelsmith";
import { expect, test } from "vitest";
import { buffersOf } from "../../dist/problem/problem.js";
import { candidateOf } from "../../dist/tuning/candidate.js";
import { fingerprintOf } from "../../dist/tuning/fingerprint.js";
import { answerOf } from "../../dist/tuning/reference.js";
import { Sources } from "../../dist/tuning/sources.js";
import { workloadOf } from "../../dist/workers/workload.js";
import { folderWith } from "../support/files.js";
import { inProject, needsDevice } from "../support/needs.js";
import { exhaustive } from "../support/problems.js";

needsDevice("c");

const sample = inProject("test/samples/journal-version-1.jsonl");

function sampleProblem() {
  const at = folderWith({
    "k.c": '#include "k.h"\nfloat f(float *y, float *x, float s) { y[0] = A == 3 ? 0 : s; return BASE + A; }',
    "k.h": "#define BASE 10",
  });
  return defineProblem({
    kernel: { file: at("k.c"), entry: "f" },
    parameters: { A: [1, 2, 3], MODE: ["fast"], SHARE: [0.5], ON: [true] },
    options: ["-O1"],
    launch: (p) => ({ threads: 8, group: p.A }),
    args: { y: output(Float32Array, 1), x: input(random(Float32Array, 4)), s: f32(1.5) },
    reference: { y: [1.5] },
  });
}

test("the sample reads whole", () => {
  expect(readResults(sample)).toMatchObject({
    kernel: "f",
    warnings: [],
    results: [
      { configuration: { A: 1, MODE: "fast", SHARE: 0.5, ON: true }, timeMs: 11, finalist: true },
      { timeMs: 12 },
      { status: "wrong-result", message: expect.stringContaining("y[0] is 0") },
    ],
  });
});

test("a run reuses all of the sample", async () => {
  const options = { ...exhaustive, home: folderWith()() };
  const { journal } = await tune(sampleProblem(), options);
  copyFileSync(sample, journal);
  const { results } = await tune(sampleProblem(), options);
  expect(results).toMatchObject(readResults(sample).results.map((result) => ({ ...result, reused: true })));
});

// A journal's name depends on the machine, so only the parts can show that it has not changed.
test("a journal keeps its name", async () => {
  const problem = sampleProblem();
  const source = new Sources(problem);
  const answer = await answerOf(
    problem,
    candidateOf(problem, source, { A: 1, MODE: "fast", SHARE: 0.5, ON: true }),
    {},
  );
  const device = { name: "a processor", driver: "a compiler", settings: { cores: 2 } };
  const workload = workloadOf(buffersOf(problem), answer.expectations);
  expect(fingerprintOf(problem, source, workload, answer, device)).toBe("56a8c641818a0c452ab71ddf6e3f6ee3");
});
