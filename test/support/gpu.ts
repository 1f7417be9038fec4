import { execFileSync } from "node:child_process";
import { mkdtempSync } from "node:fs";
import { join } from "node:path";
import { defineProblem, openTuner } from "kernelsmith";
import { folderWith } from "./files.js";
import { cudaToolkit, inProject } from "./needs.js";

/** A problem whose kernel is named `run`. */
export function gpuProblem(language, source, args, launch, changes = {}) {
  const kernel = { source, language, entry: "run" };
  return defineProblem({ kernel, parameters: { ONE: [1] }, defaults: { ONE: 1 }, args, launch, ...changes });
}

/** Launches a problem's defaults once in this process, and gives its buffers. */
export async function buffersAfter(problem, device = "emulator") {
  const buffers = Object.entries(problem.args).filter(
    ([, { kind, access }]) => kind === "buffer" && access !== "scratch",
  );
  const values = Object.fromEntries(buffers.map(([name, { data }]) => [name, data.slice()]));
  const tuner = await openTuner(device);
  try {
    await tuner.kernel(problem, { frozen: true })(values);
    return values;
  } finally {
    await tuner.close();
  }
}

/** Builds C++ against NVIDIA's headers, and gives the output's path. */
export function buildAgainstCuda(source, name, flags = []) {
  const path = folderWith({ "main.cpp": source });
  execFileSync("g++", ["-std=c++17", `-I${cudaToolkit}/include`, ...flags, path("main.cpp"), "-o", path(name)]);
  return path(name);
}

/** An environment in which the stand-in is NVIDIA's driver. It logs to the file `STAND_IN_LOG`. */
export function standInDriver(flags = []) {
  const source = `#include "${inProject("test/support/stand-in-driver.cpp")}"`;
  const library = buildAgainstCuda(source, "libcuda.so.1", [
    "-shared",
    "-fPIC",
    "-Werror=missing-declarations",
    ...flags,
  ]);
  const home = mkdtempSync(join(process.env.KERNELSMITH_TEST_ROOT!, "home-"));
  return {
    LD_LIBRARY_PATH: join(library, ".."),
    KERNELSMITH_HOME: home,
    STAND_IN_LOG: `${library}.log`,
    CUDA_PATH: cudaToolkit,
  };
}
