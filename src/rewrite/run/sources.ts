// Rewrites the sources of a problem, with what the problem says of their macros and their launch.
import { basename, resolve as resolvePath } from "node:path";
import { shapeOf } from "../../devices/dialect/shape.js";
import { InputError } from "../../errors/input-error.js";
import { gpuProfile } from "../../gpu/profile.js";
import { resolve } from "../../problem/arguments.js";
import type { KernelDescription } from "../../problem/kernel.js";
import type { Grid } from "../../problem/launch.js";
import { unpack } from "../../problem/layout.js";
import type { PlainArgument } from "../../problem/plain-argument.js";
import { kernelsOf, type Problem } from "../../problem/problem.js";
import type { Configuration } from "../../space/parameter.js";
import { candidateOf } from "../../tuning/candidate.js";
import { normalisedOptions } from "../../tuning/macros.js";
import { Sources } from "../../tuning/sources.js";
import type { Target } from "../layouts/grid.js";
import type { KernelPlan } from "../plan.js";
import { type Request, type Rewritten, rewritten } from "../rewriter.js";
import { evaluate, type Formula, integerOf } from "../syntax/formula.js";
import { wordsOf } from "../syntax/lexer.js";
import type { Environment } from "../syntax/readings.js";

export interface RewrittenKernel {
  readonly name: string;
  /** Its source is the original's own text wherever its choices are all the original's. */
  readonly description: KernelDescription;
  readonly file: Rewritten | undefined;
  readonly plan: KernelPlan | undefined;
  /** An extent at one launch. */
  numberOf(formula: Formula, args: readonly PlainArgument[], p: Configuration): number;
}

interface Launch {
  readonly args: readonly PlainArgument[];
  readonly grid: Grid | undefined;
}

const FLOAT = /^[-+]?(?:\d*\.\d*(?:e[-+]?\d+)?|\d+e[-+]?\d+)f?$/i;

/** `defaults` is a configuration of the problem as it is. */
export async function rewrittenKernels(
  problem: Problem,
  defaults: Configuration,
  gpu: string | undefined,
): Promise<RewrittenKernel[]> {
  const [sources, descriptions] = [new Sources(problem), kernelsOf(problem)];
  const written = descriptions.find(([, { source }]) => typeof source === "function");
  if (written) throw new InputError(`rewrite needs the text of ${written[0]}, whose source is a function.`);
  const launches = await firstLaunches(problem, sources, defaults);
  const files = new Map<string, Rewritten | undefined>();
  const kernels: RewrittenKernel[] = [];
  for (const [index, [name, description]] of descriptions.entries()) {
    const { text, folder, entry, path = resolvePath(folder, "kernel source") } = sources.each[index]!;
    const launchOf = (kernel: string): Launch | undefined =>
      launches.get(sources.each.findIndex((each) => each.text === text && functionOf(each.entry) === kernel));
    const target: Target = {
      gpu: gpuProfile(gpu),
      launchOf(kernel) {
        const grid = launchOf(kernel)?.grid;
        return grid?.group && shapeOf(grid);
      },
      numberOf: (kernel, parameters, wanted) =>
        lookUp(problem, parameters, launchOf(kernel)?.args ?? [], defaults)(wanted),
    };
    const includeFolders = optionsAt(problem, defaults)
      .flatMap((option) => /^-I(.+)/.exec(option)?.[1] ?? [])
      .map((each) => resolvePath(folder, each));
    const request = {
      text,
      path,
      includeFolders,
      target,
      language: problem.language as Request["language"],
      keepsIncludes: true,
    };
    if (!files.has(path + text))
      files.set(path + text, await rewritten({ ...request, environment: environmentOf(problem, defaults) }));
    const file = files.get(path + text);
    const plan = file?.planOf(functionOf(entry));
    if (plan) requireInSight(problem, plan);
    const source = (p: Configuration): string =>
      file!.choices.every((choice) => !Object.hasOwn(p, choice.name) || p[choice.name] === choice.values[0])
        ? text
        : file!.source;
    kernels.push({
      ...{ name, file, plan },
      description: file ? ({ ...description, language: problem.language, source } as KernelDescription) : description,
      numberOf(formula, args, p) {
        const known = lookUp(problem, plan!.parameters, args, p);
        const value = evaluate(formula, (each) => {
          const given = /<(.*)>/.exec(entry)?.[1]?.split(",")[plan!.templateParameters.indexOf(each)]?.trim() ?? each;
          const found = integerOf(given) ?? known(given) ?? file!.defaults.get(given);
          if (found === undefined)
            throw new InputError(
              `${basename(path)}: the layout of ${entry} depends on ${each}, for which the problem has no whole number.`,
            );
          return found;
        });
        if (value !== undefined && value >= 0) return value;
        throw new InputError(`an extent in an annotation of ${entry} comes to ${value ?? "a division by 0"}.`);
      },
    });
  }
  return kernels;
}

/** `ns::scale<float>` is defined as `scale`. */
function functionOf(entry: string): string {
  return entry.replace(/<.*/, "").split("::").at(-1)!.trim();
}

function optionsAt({ options }: Problem, p: Configuration): string[] {
  return normalisedOptions(resolve(options, p));
}

function definitionsAt(problem: Problem, p: Configuration): Map<string, string> {
  const matches = optionsAt(problem, p).flatMap((option) => [...option.matchAll(/^-D(\w+)(?:=(.*))?$/g)]);
  return new Map(matches.map(([, name, value = "1"]) => [name!, value]));
}

/** What the options define counts as fixed only if it is the same at each value of each parameter. */
function environmentOf(problem: Problem, defaults: Configuration): Environment {
  const others =
    typeof problem.options === "function"
      ? problem.parameters.flatMap(({ name, values }) => values.map((value) => ({ ...defaults, [name]: value })))
      : [];
  const all = [defaults, ...others].map((p) => definitionsAt(problem, p));
  const names = [...new Set(all.flatMap((each) => [...each.keys()]))];
  const varying = names.filter((name) => all.some((each) => each.get(name) !== all[0]!.get(name)));
  // Any number with a point will do: it only keeps the name from being taken for a whole number.
  const floats = problem.parameters.filter(
    ({ float, values }) => float || values.some((value) => FLOAT.test(String(value))),
  );
  return {
    defined: Object.fromEntries([
      ...[...all[0]!].filter(([name]) => !varying.includes(name)),
      ...floats.map(({ name }) => [name, "0.5"]),
    ]),
    parameters: problem.parameters.map(({ name }) => name),
    mayBeDefined: (name) =>
      varying.includes(name) || /^(?:_|cl_|CL_|FP_FAST|kernel_tuner$|(?:block|grid)_size_[xyz]$)/.test(name),
  };
}

/** A parameter's text could name an array where no edit can reach it. */
function requireInSight({ parameters }: Problem, plan: KernelPlan): void {
  for (const { name, values } of parameters) {
    const named = values
      .flatMap((value) => (typeof value === "string" ? wordsOf(value) : []))
      .find((word) => plan.parameters.includes(word));
    if (named) throw new InputError(`a value of ${name} names the kernel's ${named}, which a rewrite cannot follow.`);
  }
}

/** The value of a kernel's scalar, a member of one, a parameter, or a macro from the options. */
function lookUp(
  problem: Problem,
  parameters: readonly string[],
  args: readonly PlainArgument[],
  p: Configuration,
): (name: string) => number | undefined {
  return (path) => {
    const [name, ...members] = path.split(".") as [string, ...string[]];
    const argument = passedIn(problem, args)[parameters.indexOf(name)];
    const own =
      argument?.kind === "value"
        ? members.reduce((value, member) => Reflect.get(Object(value), member), unpack(argument.packed))
        : undefined;
    const value = Number(own ?? (Object.hasOwn(p, name) ? p[name] : definitionsAt(problem, p).get(name)));
    return Number.isInteger(value) ? value : undefined;
  };
}

/** The arguments that are parameters of the kernel, in its order. */
export function passedIn<T extends PlainArgument>({ language }: Problem, args: readonly T[]): T[] {
  return args.filter((each) =>
    each.kind === "buffer" ? each.symbol !== "instead" : each.kind !== "local" || language !== "cuda",
  );
}

/** By the kernel's index. A composition is followed up to its first read, and nothing is run. */
async function firstLaunches(
  problem: Problem,
  sources: Sources,
  defaults: Configuration,
): Promise<Map<number, Launch>> {
  const { job } = candidateOf(problem, sources, defaults);
  const launches = new Map<number, Launch>(job.conduct ? [] : [[0, { args: job.args, grid: job.grid }]]);
  await job
    .conduct?.((steps) => {
      for (const step of steps)
        if (step.kind === "launch" && !launches.has(step.kernel)) launches.set(step.kernel, step);
      return Promise.reject(new Error("only the first launches are wanted"));
    }, job.args)
    .catch(() => {});
  return launches;
}
