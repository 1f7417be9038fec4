import { BACK_ENDS, backEndOf } from "../devices/back-ends.js";
import type { KernelDescription, Language } from "../problem/kernel.js";
import { kernelsOf, type Problem } from "../problem/problem.js";
import { Sources } from "./sources.js";

const DIALECTS: readonly Language[] = ["opencl", "cuda"];

/**
 * A source that includes kernelsmith/gpu.h is both OpenCL and CUDA. This gives its problem in the device's first
 * language, unless the problem states another that the device runs too.
 */
export function inDialectOf(device: string | undefined, problem: Problem): Problem {
  const languages = BACK_ENDS.find(({ name }) => name === backEndOf(device ?? ""))?.languages ?? [];
  const [language = problem.language] = languages;
  if (language === problem.language || ![language, problem.language].every((each) => DIALECTS.includes(each)))
    return problem;
  if (languages.includes(problem.language) && kernelsOf(problem).some(([, kernel]) => kernel.language)) return problem;
  if (!new Sources(problem).each.every((source) => source.closure([], []).servesBoth)) return problem;
  const restated = (kernel: KernelDescription): KernelDescription => ({ ...kernel, language });
  const kernels = problem.kernels && Object.entries(problem.kernels).map(([name, each]) => [name, restated(each)]);
  return { ...problem, language, kernel: restated(problem.kernel), kernels: kernels && Object.fromEntries(kernels) };
}

/** In the device's dialect, and rewritten if it asks for that. */
export async function rewrittenFor(
  device: string | undefined,
  given: Problem,
  place?: "application",
): Promise<Problem> {
  const problem = inDialectOf(device, given);
  return problem.rewriter?.(problem, place) ?? problem;
}
