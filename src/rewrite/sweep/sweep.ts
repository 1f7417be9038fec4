import { InputError } from "../../errors/input-error.js";
import { requireKnownKeys } from "../../errors/known-keys.js";
import { isProblem, type Problem } from "../../problem/problem.js";
import type { Configuration } from "../../space/parameter.js";
import type { Task } from "../run/options.js";
import type { SweepOptions, TaskResult } from "./options.js";

const KEYS: readonly (keyof SweepOptions)[] = [
  "device",
  "memory",
  "configuration",
  "home",
  "budget",
  "strategy",
  "seed",
  "frozen",
  "verbose",
  "onEvent",
  "name",
];

/**
 * Runs a problem once for each task, many at a time, and yields their results in order. Its kernels need a `sweep`
 * annotation. Tasks are taken in batches, so there may be any number; the first batch is tuned on, unless that is stored.
 *
 * @example
 * const tasks = vertices.map((source) => ({ source }));
 * for await (const { cost } of sweep(shortestPaths, tasks)) rows.push(cost);
 */
export function sweep<C extends Configuration, A>(
  problem: Problem<C, A>,
  tasks: Iterable<NoInfer<Task<A>>> | AsyncIterable<NoInfer<Task<A>>>,
  options?: SweepOptions,
): AsyncGenerator<TaskResult<A>>;
export async function* sweep(
  problem: Problem,
  tasks: Iterable<Task> | AsyncIterable<Task>,
  options: SweepOptions = {},
): AsyncGenerator<TaskResult> {
  requireKnownKeys("sweep's options", options, KEYS);
  if (!isProblem(problem) || !["opencl", "cuda"].includes(problem.language))
    throw new InputError("sweep takes a problem from defineProblem or loadProblem, in CUDA or OpenCL.");
  if (!(Symbol.iterator in Object(tasks) || Symbol.asyncIterator in Object(tasks)))
    throw new InputError("sweep takes a list of tasks, such as [{ source: 0 }, { source: 1 }].");
  if (options.memory !== undefined && !(options.memory > 0))
    throw new InputError(`memory must be a number of bytes, not ${options.memory}.`);
  yield* (await import("./stream.js")).stream(problem, tasks, options);
}
