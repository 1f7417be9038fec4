import { abridged, InputError } from "../errors/input-error.js";
import { requireKnownKeys } from "../errors/known-keys.js";
import { functionConstraint } from "../space/constraint.js";
import { type Configuration, type Parameter, parameter, type Value } from "../space/parameter.js";
import type { SpaceDescription } from "../space/space.js";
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
import { type KernelDescription, type Language, languageOf } from "./kernel.js";
import type { Launch } from "./launch.js";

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
export interface ProblemDescription<P extends ParameterLists, A> {
  readonly kernel: KernelDescription;
  /** Each reaches a C or OpenCL kernel as a macro, and a JavaScript one in an object after its arguments. */
  readonly parameters: P;
  readonly constraints?: readonly ((p: ConfigurationOf<P>) => boolean)[];
  /** The untuned configuration. It is tried first, and the gain is reported against it. */
  readonly defaults?: NoInfer<ConfigurationOf<P>>;
  /** Rounded up to whole groups. OpenCL needs it; C and JavaScript functions are called once. */
  readonly launch?: Tunable<Launch, ConfigurationOf<P>>;
  /** For the compiler. Relative paths start at the kernel's folder. */
  readonly options?: Tunable<readonly string[], ConfigurationOf<P>>;
  /** In the order in which the kernel takes them. */
  // The mapped type lets A be inferred even where an argument is a function of `p`.
  readonly args: { readonly [N in keyof A]: A[N] } & Readonly<Record<string, Argument<ConfigurationOf<P>>>>;
  /** A function, a kernel or the expected buffers. Without it, results are unchecked. */
  readonly reference?: NoInfer<Reference<A>>;
  readonly check?: NoInfer<Checks<BufferName<A>>>;
}

/** Choices for a run that come with the problem. Those of the caller replace them. */
export interface RunDefaults {
  readonly strategy?: string | undefined;
  readonly budget?: readonly Budget[] | undefined;
  readonly device?: string | undefined;
}

/** A checked problem, from `defineProblem` or `loadProblem`. `C` is the type of its configurations. */
export interface Problem<C extends Configuration = Configuration> extends SpaceDescription {
  readonly kind: "problem";
  readonly kernel: KernelDescription;
  readonly language: Language;
  readonly defaults?: C | undefined;
  readonly launch?: Tunable<Launch> | undefined;
  readonly options: Tunable<readonly string[]>;
  readonly args: Readonly<Record<string, Argument>>;
  readonly reference?: Reference<Record<string, BufferArgument>> | undefined;
  readonly check: Checks;
  readonly run?: RunDefaults;
  /** Where a kernel file's relative path starts. Default: the working folder. */
  readonly folder?: string;
}

const KEYS = ["kernel", "parameters", "constraints", "defaults", "launch", "options", "args", "reference", "check"];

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
export function defineProblem<const P extends ParameterLists, A>(
  description: ProblemDescription<P, A>,
): Problem<ConfigurationOf<P>>;
export function defineProblem(description: ProblemDescription<ParameterLists, Problem["args"]>): Problem {
  requireKnownKeys("the problem", description, KEYS);
  const { kernel, parameters: lists, constraints = [], defaults, launch, options = [], args, check = {} } = description;
  const language = languageOf("kernel", kernel);
  if (typeof lists !== "object" || lists === null || Array.isArray(lists)) {
    throw new InputError("the problem needs parameters, such as { TILE: [8, 16, 32] }.");
  }
  const parameters = Object.entries(lists).map(([name, values]) => parameter(name, values));
  if (!Array.isArray(constraints) || !constraints.every((test) => typeof test === "function")) {
    throw new InputError("constraints must be a list of functions, such as [(p) => p.X * p.Y <= 256].");
  }
  if (defaults) requireListed(defaults, parameters);
  if (language === "opencl" && !launch) throw new InputError("an OpenCL kernel needs a launch: { threads, group }.");
  requireSoundArguments(args);
  requireSoundChecks(
    check,
    Object.keys(args).filter((name) => isBuffer(args[name])),
  );
  const label = (test: unknown): string => `constraint "${abridged(String(test).replace(/\s+/g, " "))}"`;
  return {
    kind: "problem",
    kernel,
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

function requireListed(defaults: Configuration, parameters: readonly Parameter[]): void {
  requireKnownKeys(
    "defaults",
    defaults,
    parameters.map(({ name }) => name),
  );
  for (const { name, values } of parameters) {
    if (!values.includes(defaults[name]!)) {
      throw new InputError(`defaults.${name} is ${defaults[name]}, which is not among that parameter's values.`);
    }
  }
}

function requireSoundArguments(args: Problem["args"]): void {
  if (typeof args !== "object" || args === null || Array.isArray(args)) {
    throw new InputError("the problem needs args, such as { y: output(Float32Array, n), n: i32(n) }.");
  }
  for (const [name, argument] of Object.entries(args)) {
    if (/^\d+$/.test(name)) throw new InputError(`args.${name}: JavaScript reorders numeric keys, so use a name.`);
    if (typeof argument !== "function" && !["buffer", "scalar", "local", "struct"].includes(argument?.kind)) {
      throw new InputError(`args.${name} must come from input, output, inout, local, struct, or a type such as i32.`);
    }
  }
}
