import { InputError, messageOf } from "../errors/input-error.js";
import { refusingUnknownNames } from "../space/constraint.js";
import { type Configuration, describeConfiguration, type Value } from "../space/parameter.js";
import { type Argument, isBuffer, resolve, type ScalarArgument } from "./arguments.js";
import { bytesOf, sizeOf, type TypedArray, viewOf } from "./elements.js";
import { type Grid, gridOf } from "./launch.js";
import { type Packed, packScalar, packStruct } from "./layout.js";
import type { PlainArgument, PlainBuffer } from "./plain-argument.js";
import { narrowed, PRECISIONS, type Precision, precisionNamed, storageOf, widened } from "./precision.js";
import { kernelsOf, type Problem } from "./problem.js";

/** The text of each macro, by name. */
export type Macros = Readonly<Record<string, string>>;

/** What a problem's functions give for one configuration. */
export interface Plan {
  /** The configuration as those functions see it: a misspelt name is an error. */
  readonly p: Configuration;
  readonly grid: Grid | undefined;
  readonly options: readonly string[];
  readonly args: readonly PlainArgument[];
  /** The parameters, as the kernel's language writes them. */
  readonly macros: Macros;
  /** For each kernel, its text if a function makes that. */
  readonly texts: readonly (string | undefined)[];
}

export function planOf(problem: Problem, configuration: Configuration): Plan {
  const { parameters, launch, language } = problem;
  const p: Configuration = Object.setPrototypeOf({ ...configuration }, refusingUnknownNames(parameters));
  const asking = <T>(what: string, action: () => T): T => {
    try {
      return action();
    } catch (error) {
      const place = `${what} fails at ${describeConfiguration(configuration)}`;
      throw new InputError(`${place}: ${messageOf(error)}`, { cause: error });
    }
  };
  const literals = parameters
    .filter(({ name }) => !problem.hostOnly?.includes(name))
    .map(({ name, float }) => [name, literal(p[name]!, float, language === "wgsl")]);
  return {
    p,
    grid: launch && asking("launch", () => gridOf(resolve(launch, p))),
    options: asking("options", () => checkedOptions(resolve(problem.options, p))),
    args: Object.entries(problem.args).map(([name, each]) => asking(`args.${name}`, () => plain(name, each, p))),
    macros: Object.fromEntries(literals),
    texts: kernelsOf(problem).map(([, { source }]) =>
      typeof source === "function" ? asking("source", () => checkedText(source(p))) : undefined,
    ),
  };
}

export function plain(name: string, argument: Argument, p: Configuration): PlainArgument {
  if (isBuffer(argument)) {
    const { type, data, symbol } = argument;
    const whole = { name, kind: "buffer", type, bytes: data.byteLength, ...(symbol && { symbol }) } as const;
    if (argument.precision === undefined) return whole;
    const precision = precisionAt(argument.precision, p);
    return { ...whole, precision, type: storageOf(precision), bytes: data.length * sizeOf(storageOf(precision)) };
  }
  const resolved = resolve(argument, p);
  switch (resolved?.kind) {
    case "struct":
      return { name, kind: "value", packed: packStruct(resolved.fields) };
    case "scalar":
      return { name, kind: "value", ...packedAt(resolved, p) };
    case "local":
      // OpenCL refuses a size of 0, which is natural for a variant that uses no local memory.
      return { name, kind: "local", bytes: Math.max(1, resolved.length) * sizeOf(resolved.type) };
    default:
      throw new InputError("it must give a scalar, a struct or local memory. Buffers are the same for all candidates.");
  }
}

function precisionAt(parameter: string, p: Configuration): Precision {
  const precision = precisionNamed(p[parameter]);
  if (precision) return precision;
  throw new InputError(`${parameter} is ${p[parameter]}, but a precision is one of ${PRECISIONS.join(", ")}.`);
}

function packedAt(
  { type, value, precision: parameter }: ScalarArgument,
  p: Configuration,
): { packed: Packed; precision?: Precision } {
  if (parameter === undefined) return { packed: packScalar(type, value) };
  const precision = precisionAt(parameter, p);
  return {
    packed: packScalar(storageOf(precision), narrowed(Float64Array.of(Number(value)), precision)[0]!),
    precision,
  };
}

/** What a buffer's bytes hold. One of a tuned precision gives float64. */
export function valuesIn({ type, precision }: Pick<PlainBuffer, "type" | "precision">, bytes: Uint8Array): TypedArray {
  return precision ? widened(bytes, precision) : viewOf(type, bytes);
}

/** The bytes of some of a buffer's data, as a device holds them. */
export function bytesFor({ precision }: Pick<PlainBuffer, "precision">, data: TypedArray): Uint8Array {
  return bytesOf(precision ? narrowed(data as Float64Array, precision) : data);
}

/** The arguments at a configuration, as a reference gets them: in float64, whatever their tuned precision. */
export function exactArguments({ args }: Problem, p: Configuration): Record<string, Argument> {
  const exact = (argument: Argument): Argument => {
    const resolved = isBuffer(argument) ? argument : resolve(argument, p);
    return "precision" in resolved ? { ...resolved, precision: undefined } : resolved;
  };
  return Object.fromEntries(Object.entries(args).map(([name, each]) => [name, exact(each)]));
}

/** An entry's name may be a parameter, or have parameters as its template arguments. */
export function substituted(entry: string, macros: Macros): string {
  return entry.replace(/[\w$]+/g, (word) => (Object.hasOwn(macros, word) ? macros[word]! : word));
}

function literal(value: Value, float: boolean, hasBooleans: boolean): string {
  if (typeof value === "boolean" && !hasBooleans) return value ? "1" : "0";
  return float && typeof value === "number" && /^-?\d+$/.test(String(value)) ? `${value}.0` : String(value);
}

function checkedOptions(options: unknown): string[] {
  if (Array.isArray(options) && options.every((each) => typeof each === "string" && !each.includes("\0")))
    return options;
  throw new InputError('it must be a list of strings, such as ["-ffast-math"].');
}

function checkedText(text: unknown): string {
  if (typeof text === "string") return text;
  throw new InputError("it must give the kernel's text.");
}
