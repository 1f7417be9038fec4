import { abridged, InputError } from "../errors/input-error.js";
import { requireKnownKeys } from "../errors/known-keys.js";
import { functionConstraint } from "../space/constraint.js";
import { type Configuration, type Parameter, parameter, type Value } from "../space/parameter.js";
import type { SpaceDescription } from "../space/space.js";
import type { Accuracy } from "./accuracy.js";
import {
  type Argument,
  type BufferArgument,
  isBuffer,
  type ScalarArgument,
  type StructArgument,
  type Tunable,
} from "./arguments.js";
import type { Budget } from "./budget.js";
import { type Checks, requireSoundChecks } from "./check.js";
import { isFloat } from "./elements.js";
import { GOAL_KEYS, type GoalOptions } from "./goal-options.js";
import type { Host } from "./host.js";
import { type KernelDescription, type Language, languageOf } from "./kernel.js";
import type { Grid, Launch } from "./launch.js";
import type { Metrics, Observer } from "./observer.js";
import type { PlainArgument } from "./plain-argument.js";
import { precisionNamed } from "./precision.js";
import { requireSize, type Size } from "./size.js";
import { requireListed, requireSoundArguments, requireSoundGroups, requireSoundPrecisions } from "./soundness.js";

/** Each parameter's name and values. */
export type ParameterLists = Readonly<Record<string, readonly Value[]>>;

/** Numbers are widened, so that `p.TILE === 64` still compiles after 64 has left the list. */
type Widened<V> = V extends number ? number : V extends boolean ? boolean : V;

export type ConfigurationOf<P extends ParameterLists> = { readonly [N in keyof P]: Widened<P[N][number]> };

type ValueOf<A> = A extends (p: never) => infer R
  ? ValueOf<R>
  : A extends BufferArgument<infer T>
    ? T
    : A extends ScalarArgument<infer T>
      ? T
      : A extends StructArgument<infer F>
        ? { readonly [N in keyof F]: ValueOf<F[N]> }
        : A;

/** What a reference function receives: its own copy of each buffer, and the scalars and structs. */
export type ArgumentValues<A> = { readonly [N in keyof A]: ValueOf<A[N]> };

type BufferName<A> = { [N in keyof A]: A[N] extends BufferArgument ? N : never }[keyof A];

/** What the checked buffers must hold after a launch. */
export type Expected<A> = { readonly [N in BufferName<A>]?: ArrayLike<number> | ArrayLike<bigint> };

/** A trusted kernel that takes the same arguments. */
export interface ReferenceKernel {
  readonly kernel: KernelDescription;
  /** Its macros. */
  readonly configuration?: Configuration;
  readonly launch?: Launch;
  readonly options?: readonly string[];
}

export type Reference<A> =
  ((args: ArgumentValues<A>) => Expected<A> | Promise<Expected<A>>) | ReferenceKernel | Expected<A>;

/** What `defineProblem` takes. */
export interface ProblemDescription<P extends ParameterLists, A, K extends string = string> extends GoalOptions {
  readonly kernel?: KernelDescription<ConfigurationOf<P>>;
  /** Instead of `kernel`, a composition: several in one language, which `host` launches. They share the parameters. */
  readonly kernels?: { readonly [N in K]: KernelDescription<ConfigurationOf<P>> };
  /** One run of a composition. It may loop, copy, compute, and use several queues; all of that is timed. */
  readonly host?: NoInfer<(host: Host<K, ArgumentValues<A>>, p: ConfigurationOf<P>) => void | Promise<void>>;
  /** Each reaches a C, OpenCL or CUDA kernel as a macro, and a JavaScript one in an object after its arguments. */
  readonly parameters: P;
  readonly constraints?: readonly ((p: ConfigurationOf<P>) => boolean)[];
  /** Groups of parameters whose effects on the time add up, so that each can be searched by itself. */
  readonly independent?: NoInfer<readonly (readonly (keyof P)[])[]>;
  /** Parameters that reach the kernel only through `args` or `launch`. They are no macros, so their values share a build. */
  readonly hostOnly?: NoInfer<readonly (keyof P)[]>;
  /** The untuned configuration. It is tried first, and the gain is reported against it. */
  readonly defaults?: NoInfer<ConfigurationOf<P>>;
  /** Rounded up to whole groups. A GPU kernel needs it; C and JavaScript functions are called once. */
  readonly launch?: Tunable<Launch, ConfigurationOf<P>>;
  /** For the compiler. Relative paths start at the kernel's folder. */
  readonly options?: Tunable<readonly string[], ConfigurationOf<P>>;
  /** In the order in which the kernel takes them. */
  // The mapped type lets A be inferred even where an argument is a function of `p`.
  readonly args: { readonly [N in keyof A]: A[N] } & Readonly<Record<string, Argument<ConfigurationOf<P>>>>;
  /** A function, a kernel or the expected buffers. Without it, results are unchecked. */
  readonly reference?: NoInfer<Reference<A>>;
  readonly check?: NoInfer<Checks<BufferName<A>>>;
  /** What `export` files the winner under. Default: the whole-number scalars, or else the buffers' lengths. */
  readonly size?: Size;
  readonly work?: Work;
  /** Measures outputs against the reference, instead of passing or failing them. Any tuned precision implies it. */
  readonly accuracy?: NoInfer<Accuracy<BufferName<A>>>;
  readonly metrics?: NoInfer<Metrics<ConfigurationOf<P>>>;
  readonly observers?: NoInfer<readonly Observer<ConfigurationOf<P>>[]>;
  /** Measure `power` and `energy`, even though no objective or limit names them. */
  readonly energy?: boolean;
}

/** The least that one launch must do, from which its share of a device's peak follows. */
export interface Work {
  /** Read and written. */
  readonly bytes?: number;
  readonly flops?: number;
}

/** Choices for a run that come with the problem. Those of the caller replace them. */
export interface RunDefaults extends GoalOptions {
  readonly strategy?: string | undefined;
  readonly budget?: readonly Budget[] | undefined;
  /** The budget of any strategy but `exhaustive`, if there is no other. */
  readonly sampleBudget?: number | undefined;
  readonly device?: string | undefined;
}

/** A checked problem, from `defineProblem` or `loadProblem`. `C` and `A` are the types of its configurations and `args`. */
export interface Problem<C extends Configuration = Configuration, A = unknown> extends SpaceDescription {
  readonly kind: "problem";
  /** Of a composition, the first. */
  readonly kernel: KernelDescription;
  readonly kernels?: Readonly<Record<string, KernelDescription>> | undefined;
  readonly host?: ((host: Host, p: Configuration) => unknown) | undefined;
  readonly independent?: readonly (readonly string[])[] | undefined;
  readonly hostOnly?: readonly string[] | undefined;
  readonly size?: Size | undefined;
  readonly work?: Work | undefined;
  readonly accuracy?: Accuracy | undefined;
  readonly metrics?: Metrics | undefined;
  readonly observers?: readonly Observer[] | undefined;
  readonly energy?: boolean | undefined;
  readonly language: Language;
  readonly defaults?: C | undefined;
  readonly launch?: Tunable<Launch> | undefined;
  readonly options: Tunable<readonly string[]>;
  readonly args: Readonly<Record<string, Argument>> & A;
  readonly reference?: Reference<Record<string, BufferArgument>> | undefined;
  readonly check: Checks;
  readonly run?: RunDefaults;
  /** Where a kernel file's relative path starts. Default: the working folder. */
  readonly folder?: string | undefined;
  /** Of a problem with `rewrite`: gives the one to tune in its place, which has the members below. */
  readonly rewriter?: ((problem: Problem, place?: "application") => Promise<Problem>) | undefined;
  /** Gives each buffer of a launch the arrangement that the kernel, by its index, wants. */
  readonly arrange?:
    | (<T extends PlainArgument>(kernel: number, args: readonly T[], grid: Grid | undefined, p: Configuration) => T[])
    | undefined;
  /** Tried right after the defaults, if it is in the space. */
  readonly start?: C | undefined;
  /** Whether the defaults win a tie, and stand in for a missing reference, offline as in an application. */
  readonly trustsDefaults?: boolean | undefined;
  readonly notes?: readonly string[] | undefined;
}

const GRID_KERNELS: Partial<Record<Language, string>> = {
  opencl: "an OpenCL kernel",
  cuda: "a CUDA kernel",
  wgsl: "a WGSL kernel",
};

const KEYS = [
  "kernel",
  "parameters",
  "constraints",
  "defaults",
  "launch",
  "options",
  "args",
  "reference",
  "check",
].concat(
  "kernels",
  "host",
  "independent",
  "hostOnly",
  "size",
  "work",
  "accuracy",
  "metrics",
  "observers",
  "energy",
  GOAL_KEYS,
);

/**
 * Describes what to tune. The types of `p` and of the reference's arguments follow from `parameters` and `args`.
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
export function defineProblem<const P extends ParameterLists, A, K extends string = string>(
  description: ProblemDescription<P, A, K>,
): Problem<ConfigurationOf<P>, A>;
export function defineProblem(description: ProblemDescription<ParameterLists, Problem["args"]>): Problem {
  requireKnownKeys("the problem", description, KEYS);
  const { kernels, host, independent, hostOnly, size, work } = description;
  const { parameters: lists, constraints = [], defaults, launch, options = [], args, check = {} } = description;
  const { kernel, language } = mainKernelOf(description);
  if (typeof lists !== "object" || lists === null || Array.isArray(lists)) {
    throw new InputError("the problem needs parameters, such as { TILE: [8, 16, 32] }.");
  }
  const parameters = Object.entries(lists).map(([name, values]) => parameter(name, values));
  if (!Array.isArray(constraints) || !constraints.every((test) => typeof test === "function")) {
    throw new InputError("constraints must be a list of functions, such as [(p) => p.X * p.Y <= 256].");
  }
  if (defaults) requireListed(defaults, parameters);
  if (!launch && !host && GRID_KERNELS[language]) {
    throw new InputError(`${GRID_KERNELS[language]} needs a launch: { threads, group }.`);
  }
  if (independent) requireSoundGroups(independent, Object.keys(lists));
  if (hostOnly)
    requireKnownKeys("hostOnly", Object.fromEntries([hostOnly].flat().map((name) => [name, 0])), Object.keys(lists));
  if (size) requireSize(size);
  if (work) requireKnownKeys("work", work, ["bytes", "flops"]);
  requireSoundArguments(args, language);
  const buffers = Object.keys(args).filter((name) => isBuffer(args[name]));
  requireSoundChecks(check, buffers);
  requireSoundPrecisions(args, parameters);
  const { metrics, observers, energy, objectives, maxError, limits, penalty } = description;
  const isMixed =
    Object.values(args).some((each) => "precision" in each) || precisionParameters({ parameters }).length > 0;
  const { accuracy = isMixed ? {} : undefined } = description as Pick<Problem, "accuracy">;
  const label = (test: unknown): string => `constraint "${abridged(String(test).replace(/\s+/g, " "))}"`;
  return {
    kind: "problem",
    ...{ kernel, kernels, host: host as Problem["host"], independent, hostOnly, size, work },
    ...{ accuracy, metrics, observers, energy, run: { objectives, maxError, limits, penalty } },
    language,
    parameters,
    constraints: constraints.map((test) => functionConstraint(label(test), parameters, test)),
    defaults,
    launch,
    options,
    args,
    reference: description.reference,
    check,
  };
}

export function isProblem(value: unknown): value is Problem {
  return (value as Problem | undefined)?.kind === "problem";
}

/** By name. A problem with one `kernel` has it under its entry's. */
export function kernelsOf({ kernel, kernels }: Problem): [name: string, kernel: KernelDescription][] {
  return Object.entries(kernels ?? { [kernel.entry]: kernel });
}

export function buffersOf({ args }: Problem): Map<string, BufferArgument> {
  return new Map(Object.entries(args).flatMap(([name, each]) => (isBuffer(each) ? [[name, each]] : [])));
}

/** Those that choose among our names for precisions. C's names may be a kernel's own business. */
export function precisionParameters({
  parameters,
  args = {},
}: Pick<Problem, "parameters"> & Partial<Problem>): Parameter[] {
  const chosen = Object.values(args).map((each) => "precision" in each && each.precision);
  return parameters.filter(
    ({ name, values }) => chosen.includes(name) || values.every((value) => precisionNamed(value) === value),
  );
}

export function sizeOfProblem(problem: Problem): Size {
  const scalars = Object.entries(problem.args).flatMap(([name, each]) =>
    typeof each === "object" && each.kind === "scalar" && !isFloat(each.type) ? [[name, Number(each.value)]] : [],
  );
  const lengths = [...buffersOf(problem)].map(([name, { data }]) => [name, data.length]);
  return problem.size ?? Object.fromEntries(scalars.length > 0 ? scalars : lengths);
}

function mainKernelOf(
  description: ProblemDescription<ParameterLists, Problem["args"]>,
): Pick<Problem, "kernel" | "language"> {
  const { kernel, kernels, host, launch } = description;
  if (!kernels && !host) return { kernel: kernel!, language: languageOf("kernel", kernel!) };
  const all = Object.entries(kernels ?? {});
  if (kernel || launch || all.length === 0 || typeof host !== "function") {
    throw new InputError("a composition has kernels and a host function that launches them, and no kernel or launch.");
  }
  const languages = [...new Set(all.map(([name, each]) => languageOf(`kernels.${name}`, each)))];
  if (languages.length > 1) throw new InputError(`kernels must be in one language, not ${languages.join(" and ")}.`);
  return { kernel: all[0]![1], language: languages[0]! };
}
