// A problem with `rewrite`, as the plain problem that is tuned in its place.
import { shapeOf } from "../../devices/dialect/shape.js";
import { InputError } from "../../errors/input-error.js";
import { MAX_STATIC_SHARED_BYTES } from "../../gpu/occupancy.js";
import { volumeOf } from "../../gpu/trace.js";
import { resolve } from "../../problem/arguments.js";
import { type Grid, gridOf } from "../../problem/launch.js";
import type { Problem } from "../../problem/problem.js";
import { type Constraint, functionConstraint } from "../../space/constraint.js";
import { type Configuration, type Parameter, parameter } from "../../space/parameter.js";
import { Space } from "../../space/space.js";
import { nonEmpty } from "../../tuning/launchable.js";
import type { Choice } from "../plan.js";
import { joinedChoices } from "../rewriter.js";
import { batchProblem, sweepOf } from "../sweep/batch.js";
import { arrangementsOf } from "./arrangements.js";
import type { ProblemRewrite } from "./options.js";
import { passedIn, type RewrittenKernel, rewrittenKernels } from "./sources.js";
import { widened } from "./widened.js";

const UNCHARGED =
  "Times leave out converting the buffers, as if they stayed on the device. rewrite: { launches: N } counts it.";

export async function rewrittenProblem(
  given: Problem,
  options: ProblemRewrite,
  place?: "application",
): Promise<Problem> {
  const { problem, kernels } = await withChoices(given, options);
  if (!kernels.some(({ plan }) => plan?.sweep)) {
    if (options.tasks) throw new InputError("rewrite.tasks is for a kernel with a sweep annotation.");
    return problem;
  }
  if (place === "application")
    throw new InputError("a kernel with a sweep annotation is run by sweep(problem, tasks).");
  if (!Array.isArray(options.tasks) || options.tasks.length === 0)
    throw new InputError("a sweep is tuned on some tasks: rewrite: { tasks: [{ source: 0 }, { source: 1 }] }.");
  return batchProblem(sweepOf(problem, kernels, options.tasks), options.tasks);
}

/** For a sweep it is still the problem of one task, which only `batchProblem` can run. */
export async function withChoices(
  given: Problem,
  { gpu, launches }: ProblemRewrite,
): Promise<{ problem: Problem; kernels: RewrittenKernel[] }> {
  const first = given.defaults ?? firstOf(given);
  const kernels = await rewrittenKernels(given, first, gpu);
  if (!kernels.some(({ plan }) => plan))
    throw new InputError(
      `rewrite finds no annotation on ${kernels.map(({ name }) => name).join(" or ")}. Put one above it, such as: // kernelsmith: coalesce`,
    );
  const used = new Set(kernels.flatMap(({ plan }) => plan?.choices.map(({ name }) => name) ?? []));
  const choices = joinedChoices(
    kernels.flatMap(({ file }) => file?.choices.filter(({ name }) => used.has(name)) ?? []),
  );
  const parameters = [...given.parameters, ...choices.map(({ name, values }) => parameter(name, values))];
  const at = (value: (choice: Choice) => number): Configuration => ({
    ...first,
    ...Object.fromEntries(choices.map((each) => [each.name, value(each)])),
  });
  const constraints = [
    ...given.constraints.map((each) => widened(each, parameters)),
    ...limitsOf(given, kernels, choices, parameters),
  ];
  const hasLayouts = kernels.some(({ plan }) => plan?.layouts.length);
  const problem: Problem = {
    ...given,
    ...{ parameters, constraints, defaults: at(({ values }) => values[0]!), rewriter: undefined, trustsDefaults: true },
    kernel: kernels[0]!.description,
    kernels: given.kernels && Object.fromEntries(kernels.map(({ name, description }) => [name, description])),
    options: (p) => [...resolve(given.options, p), ...kernels.flatMap((kernel) => groupOptionOf(given, kernel, p))],
    notes: [
      ...new Set(kernels.flatMap(({ file }) => file?.notes ?? [])),
      ...(hasLayouts && !launches && !given.host ? [UNCHARGED] : []),
    ],
    arrange(index, args, grid, p) {
      requireGroupFits(kernels[index]!, grid, p);
      const arrangements = arrangementsOf(kernels[index]!, passedIn(given, args), p);
      return args.map((each) => {
        const arrangement = arrangements.get(each);
        const charge = given.host ? 0 : "isCopied" in each ? 1 : 1 / (launches ?? Infinity);
        return each.kind === "buffer" ? { ...each, arrangement: arrangement && { ...arrangement, charge } } : each;
      });
    },
  };
  return {
    problem: {
      ...problem,
      start: nearestValid(
        problem,
        choices,
        at(({ start }) => start),
      ),
    },
    kernels,
  };
}

function firstOf(problem: Problem): Configuration {
  if (problem.parameters.length === 0) return {};
  const space = nonEmpty(new Space(problem));
  return space.configuration(space.points().next().value!);
}

function limitsOf(
  given: Problem,
  kernels: readonly RewrittenKernel[],
  choices: readonly Choice[],
  parameters: readonly Parameter[],
): Constraint[] {
  const originalOf = (name: string): number => choices.find((each) => each.name === name)!.values[0]!;
  const idle = choices.flatMap(({ name, needs }) => {
    const test = (p: Configuration): boolean =>
      p[name] === originalOf(name) || needs!.some((other) => p[other] !== originalOf(other));
    return needs ? functionConstraint(`the rule that ${name} varies only where it matters`, parameters, test) : [];
  });
  const shared = kernels.flatMap((kernel) => {
    const { stages } = kernel.plan?.staging ?? {};
    const bytes = (p: Configuration): number =>
      stages!.reduce((sum, { choice, tile, stride, spread, elementBytes, isPerThread }) => {
        const row = ((stride * (p[tile] as number) + spread) | 1) * elementBytes + 4;
        return sum + (p[choice] ? row * (isPerThread ? threadsOf(given, kernel, p) : 1) : 0);
      }, 0);
    const label = `the limit of ${MAX_STATIC_SHARED_BYTES} bytes of shared memory in ${kernel.name}`;
    return stages ? functionConstraint(label, parameters, (p) => bytes(p) <= MAX_STATIC_SHARED_BYTES) : [];
  });
  return [...idle, ...shared];
}

/** The most threads in a group of a kernel that stages a row for each. */
function threadsOf({ launch }: Problem, kernel: RewrittenKernel, p: Configuration): number {
  const { group } = kernel.plan!.staging!;
  if (group !== undefined) return kernel.numberOf(group, [], p);
  const grid = launch && gridOf(resolve(launch, p));
  if (grid?.group) return volumeOf(shapeOf(grid).group);
  throw new InputError(
    `staging needs the size of ${kernel.name}'s groups. Give the launch a group, or add: // kernelsmith: group 256`,
  );
}

function groupOptionOf(given: Problem, kernel: RewrittenKernel, p: Configuration): string[] {
  const { stages = [], group, macro } = kernel.plan?.staging ?? {};
  const isNeeded = group === undefined && stages.some(({ choice, isPerThread }) => isPerThread && p[choice]);
  return isNeeded ? [`-D${macro}=${threadsOf(given, kernel, p)}`] : [];
}

function requireGroupFits(kernel: RewrittenKernel, grid: Grid | undefined, p: Configuration): void {
  const { group, stages } = kernel.plan?.staging ?? {};
  if (group === undefined || !stages!.some(({ isPerThread }) => isPerThread)) return;
  const [most, threads] = [kernel.numberOf(group, [], p), grid?.group ? volumeOf(shapeOf(grid).group) : undefined];
  if (threads === undefined || threads > most)
    throw new InputError(
      `${kernel.name} says that a group has at most ${most} threads, and is launched with ${threads ?? "whatever the driver chooses"}.`,
    );
}

/** The start, or what differs from it in one choice, such as a shorter tile that fits in shared memory. */
function nearestValid(problem: Problem, choices: readonly Choice[], start: Configuration): Configuration | undefined {
  const others = choices
    .toReversed()
    .flatMap(({ name, values }) => values.map((value) => ({ ...start, [name]: value })));
  const isValid = (p: Configuration): boolean =>
    problem.constraints.every(({ holds }) => holds(problem.parameters.map(({ name }) => p[name]!)));
  return [start, ...others].find(isValid);
}
