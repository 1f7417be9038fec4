// Generated kernels compute the same rewritten as they did before: as OpenCL on PoCL, and as CUDA on the emulator.
import fc from "fast-check";
import { inspect, openTuner, Space, seededRandom, sweep } from "kernelsmith";
import { describe, expect, test } from "vitest";
import { needsDevice } from "../support/needs.js";
import { collected, expectLikeOriginal, rewrittenProblem } from "../support/rewriting.js";
import { discreteKernels, flatKernels, stagedKernels, structKernels, sweptKernels } from "./generated.js";

const LANGUAGES = { opencl: "opencl", emulator: "cuda" };
const problemOf = (device, { source, args, launch }, seed) =>
  rewrittenProblem(LANGUAGES[device], source, args, launch, {
    parameters: { EXTRA: [seed % 2] },
    defaults: { EXTRA: seed % 2 },
  });

async function likeOriginal(device, kernel, seed) {
  const problem = problemOf(device, kernel, seed);
  const whole = await problem.rewriter(problem);
  const space = new Space(whole);
  const [point] = space.shuffled(seededRandom(seed));
  await expectLikeOriginal(device, problem, [whole.start, space.configuration(point)]);
}

async function likeOneAtATime(device, kernel, seed) {
  const problem = problemOf(device, kernel, seed);
  const configuration = { SWEEP_TASKS: 2 ** (1 + (seed % 5)) };
  const swept = await collected(sweep(problem, kernel.tasks, { device, configuration }));
  const tuner = await openTuner(device);
  try {
    const alone = tuner.kernel({ ...problem, rewriter: undefined }, { frozen: true });
    const expected = kernel.tasks.map(({ a }) => ({ a: a.slice() }));
    for (const [index, { shift }] of kernel.tasks.entries())
      await alone({ ...expected[index], b: kernel.args.b.data, shift });
    expect(swept).toEqual(expected);
  } finally {
    await tuner.close();
  }
}

const KINDS = [
  ["records and grids", flatKernels, likeOriginal],
  ["discrete arrays", discreteKernels, likeOriginal],
  ["structs", structKernels, likeOriginal],
  ["staged loops", stagedKernels, likeOriginal],
  ["sweeps", sweptKernels, likeOneAtATime],
];
const holds = (kernels, check, numRuns, seed) =>
  fc.assert(fc.asyncProperty(kernels, fc.nat(1000), check), { numRuns, seed, endOnFailure: true });

describe("a few on opencl", () => {
  needsDevice("opencl");
  test.each(KINDS.slice(2, 4))("%s", (_, kernels, check) =>
    holds(kernels, (...drawn) => check("opencl", ...drawn), 1, 1),
  );
});

describe.each(Object.keys(LANGUAGES))("many on %s", { tags: ["slow"] }, (device) => {
  needsDevice(device);
  const runs = Number(process.env.KERNELSMITH_RUNS ?? 8);
  test.each(KINDS)("%s", (_, kernels, check) =>
    holds(kernels, (...drawn) => check(device, ...drawn), runs, device.length),
  );
});

describe("staged loops", { tags: ["slow"] }, () => {
  needsDevice("emulator");
  test("have no race, stray access or missed barrier, which a run on a CPU could hide", () =>
    holds(
      stagedKernels,
      async (kernel, seed) => {
        const problem = problemOf("emulator", kernel, seed);
        const { findings } = await inspect(problem, { set: (await problem.rewriter(problem)).start, registers: 32 });
        expect(findings.filter(({ severity }) => severity === "error")).toEqual([]);
      },
      8,
      3,
    ));
});
