import { defineProblem, generate, openTuner, rewrite } from "kernelsmith";
import { expect } from "vitest";
import { folderWith } from "./files.js";

export const GPU_H = "#include <kernelsmith/gpu.h>\n";

/** Small whole numbers, no two neighbours alike. */
export const numbers = (length, seed = 1) =>
  generate(Int32Array, length, (index) => (Math.imul(index + seed * 1000, 0x9e3779b1) >>> 22) + 1);

/** Rewrites a text as the file `name`, beside any others. */
export const rewriteText = (text, name = "k.cl", options = {}, others = {}) =>
  rewrite(folderWith({ [name]: text, ...others })(name), options);

/** The user's part of a rewritten file. */
export const kernelIn = ({ source }) => source.slice(source.search(/^\/\/ kernelsmith:/m));

/** Its kernel is named `run`. */
export const rewrittenProblem = (language, source, args, launch, changes = {}) =>
  defineProblem({
    kernel: { source, language, entry: "run" },
    rewrite: true,
    parameters: {},
    args,
    launch,
    ...changes,
  });

/** The problem's buffers after one run. With a configuration it is rewritten, and must be the one that ran. */
export async function buffersAt(tuner, problem, configuration) {
  const buffers = Object.entries(problem.args).filter(
    ([, { kind, access }]) => kind === "buffer" && access !== "scratch",
  );
  const values = Object.fromEntries(buffers.map(([name, { data }]) => [name, data.slice()]));
  const { defaults } = await problem.rewriter(problem);
  const wanted = { ...defaults, ...configuration };
  const kernel = tuner.kernel(problem, { frozen: true, start: () => wanted });
  await kernel(values);
  expect(kernel.choices()[0].configuration).toEqual(wanted);
  await kernel.release();
  return values;
}

/** Each configuration leaves in the buffers what the original does, which is not what they began with. */
export async function expectLikeOriginal(device, problem, configurations) {
  const tuner = await openTuner(device);
  try {
    const original = await buffersAt(tuner, problem, {});
    expect(
      Object.entries(original).some(([name, data]) => data.some((each, at) => each !== problem.args[name].data[at])),
    ).toBe(true);
    for (const configuration of configurations)
      expect(await buffersAt(tuner, problem, configuration)).toEqual(original);
  } finally {
    await tuner.close();
  }
}

export async function collected(results) {
  const all = [];
  for await (const result of results) all.push(result);
  return all;
}
