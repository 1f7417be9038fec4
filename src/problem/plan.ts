import { InputError, messageOf } from "../errors/input-error.js";
import { refusingUnknownNames } from "../space/constraint.js";
import { type Configuration, describeConfiguration, type Value } from "../space/parameter.js";
import { type Argument, isBuffer, resolve, type SymbolUse } from "./arguments.js";
import { type ElementType, sizeOf } from "./elements.js";
import { type Grid, gridOf } from "./launch.js";
import { type Packed, packScalar, packStruct } from "./layout.js";
import { kernelsOf, type Problem } from "./problem.js";

/** An argument as plain data. A buffer's contents travel separately. */
export type PlainArgument = { readonly name: string } & (
  | {
      readonly kind: "buffer";
      readonly type: ElementType;
      readonly bytes: number;
      readonly symbol?: SymbolUse | undefined;
    }
  | { readonly kind: "value"; readonly packed: Packed }
  | { readonly kind: "local"; readonly bytes: number }
);

export type PlainBuffer = Extract<PlainArgument, { readonly kind: "buffer" }>;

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
    return { name, kind: "buffer", type, bytes: data.byteLength, ...(symbol && { symbol }) };
  }
  const resolved = resolve(argument, p);
  switch (resolved?.kind) {
    case "struct":
      return { name, kind: "value", packed: packStruct(resolved.fields) };
    case "scalar":
      return { name, kind: "value", packed: packScalar(resolved.type, resolved.value) };
    case "local":
      // OpenCL refuses a size of 0, which is natural for a variant that uses no local memory.
      return { name, kind: "local", bytes: Math.max(1, resolved.length) * sizeOf(resolved.type) };
    default:
      throw new InputError("it must give a scalar, a struct or local memory. Buffers are the same for all candidates.");
  }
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
