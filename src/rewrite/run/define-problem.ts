import { InputError } from "../../errors/input-error.js";
import { requireKnownKeys } from "../../errors/known-keys.js";
import * as plain from "../../problem/problem.js";
import type { Configuration } from "../../space/parameter.js";
import type { ProblemRewrite } from "./options.js";

/**
 * Describes what to tune. The types of `p` and of the reference's arguments follow from `parameters` and `args`.
 * With `rewrite`, the kernel's annotations add parameters of their own.
 *
 * @example
 * export default defineProblem({
 *   kernel: { file: new URL("scale.cl", import.meta.url), entry: "scale" },
 *   parameters: { WG: [32, 64, 128], ITEMS: [1, 2, 4] },
 *   launch: (p) => ({ threads: n / p.ITEMS, group: p.WG }),
 *   args: { y: output(Float32Array, n), x: input(random(Float32Array, n)), n: i32(n) },
 *   reference: ({ x }) => ({ y: x.map((value) => 2 * value) }),
 * });
 */
export function defineProblem<const P extends plain.ParameterLists, A, K extends string = string, const R = undefined>(
  description: plain.ProblemDescription<P, A, K> & { readonly rewrite?: R & (boolean | NoInfer<ProblemRewrite<A>>) },
): plain.Problem<R extends undefined | false ? plain.ConfigurationOf<P> : plain.ConfigurationOf<P> & Configuration, A>;
export function defineProblem(description: object): plain.Problem {
  const { rewrite = false, ...rest } = (description ?? {}) as { readonly rewrite?: boolean | ProblemRewrite };
  const problem = plain.defineProblem((Object.hasOwn(description ?? {}, "rewrite") ? rest : description) as never);
  if (rewrite === false) return problem;
  const options = rewrite === true ? {} : rewrite;
  requireKnownKeys("rewrite", options, ["gpu", "launches", "tasks"]);
  if (problem.language !== "opencl" && problem.language !== "cuda")
    throw new InputError(`rewrite takes a CUDA or OpenCL kernel, and this one is in ${problem.language}.`);
  if (options.launches !== undefined && !(options.launches >= 1))
    throw new InputError(`rewrite.launches must be 1 or more, not ${options.launches}.`);
  return {
    ...problem,
    rewriter: async (given, place) => (await import("./rewritten-problem.js")).rewrittenProblem(given, options, place),
  };
}
