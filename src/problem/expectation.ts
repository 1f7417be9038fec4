import { InputError, messageOf } from "../errors/input-error.js";
import { requireKnownKeys } from "../errors/known-keys.js";
import { didYouMean } from "../errors/suggestion.js";
import { type Configuration, parameter } from "../space/parameter.js";
import type { ErrorMetric } from "./accuracy.js";
import { isWritten, resolve } from "./arguments.js";
import { type Checks, checkOf } from "./check.js";
import { type Comparison, comparisonOf } from "./comparison.js";
import { ARRAY_TYPES, elementTypeOf, isFloat, type TypedArray, viewOf } from "./elements.js";
import { generate } from "./generators.js";
import { languageOf } from "./kernel.js";
import { unpack } from "./layout.js";
import type { PlainArgument } from "./plain-argument.js";
import { exactArguments } from "./plan.js";
import { precisionNamed } from "./precision.js";
import { buffersOf, type Problem, precisionParameters, type ReferenceKernel } from "./problem.js";

/** What one buffer must hold after a launch. */
export interface Expectation {
  readonly name: string;
  readonly expected: TypedArray;
  readonly comparison: Comparison;
  /** If it is measured by this, only the comparison's range is used, unless it is `checked` too. */
  readonly metric?: ErrorMetric | undefined;
  readonly checked?: boolean | undefined;
}

export function isReferenceKernel(reference: unknown): reference is ReferenceKernel {
  const kernel = (reference as Partial<ReferenceKernel> | undefined)?.kernel;
  return typeof kernel === "object" && kernel !== null && !("length" in kernel);
}

/**
 * A reference kernel as a problem of one configuration. It has only its own macros, but its arguments, and its launch
 * unless it has one, are those of the problem at `first`.
 */
export function problemOfReference(problem: Problem, reference: ReferenceKernel, first: Configuration): Problem {
  requireKnownKeys("reference", reference, ["kernel", "configuration", "launch", "options"]);
  const { kernel, launch, options = [] } = reference;
  const exact = precisionParameters(problem).map(({ name, values }) => [
    name,
    values.find((value) => precisionNamed(value) === "float64") ?? "double",
  ]);
  const configuration: Configuration = { ...Object.fromEntries(exact), ...reference.configuration };
  const p = { ...first, ...configuration };
  return {
    ...{ kind: "problem", kernel, language: languageOf("reference.kernel", kernel), folder: problem.folder },
    parameters: Object.entries(configuration).map(([name, value]) => parameter(name, [value])),
    constraints: [],
    defaults: configuration,
    launch: launch ?? (problem.launch && resolve(problem.launch, p)),
    options,
    args: exactArguments(problem, p),
    check: problem.check,
  };
}

/**
 * Calls a reference function. A buffer is copied when the function first reads it, so that one which works in place
 * leaves the original as it was.
 */
export async function callReference(
  reference: (values: never) => unknown,
  args: readonly PlainArgument[],
  contentsOf: (name: string) => Uint8Array,
): Promise<unknown> {
  const values = {};
  for (const argument of args) {
    if (argument.kind === "local") continue;
    let value: unknown;
    const get = (): unknown => {
      value ??=
        argument.kind === "value" ? unpack(argument.packed) : viewOf(argument.type, contentsOf(argument.name).slice());
      return value;
    };
    Object.defineProperty(values, argument.name, { get, enumerable: true });
  }
  try {
    return await reference(values as never);
  } catch (error) {
    const place = error instanceof Error ? /\n\s+at .*?([^\s(/\\]+:\d+):\d+/.exec(error.stack ?? "")?.[1] : undefined;
    throw new InputError(`the reference function threw${place ? ` at ${place}` : ""}: ${messageOf(error)}`, {
      cause: error,
    });
  }
}

/** Checks what a reference gave, and settles how each buffer is compared with it. */
export function expectationsOf(problem: Problem, outputs: unknown, checks: Checks = problem.check): Expectation[] {
  const buffers = buffersOf(problem);
  const isRecord =
    typeof outputs === "object" && outputs !== null && !Array.isArray(outputs) && !elementTypeOf(outputs);
  if (!isRecord || Object.keys(outputs).length === 0) {
    const name = [...buffers].find(([, { access }]) => isWritten(access))?.[0] ?? "result";
    throw new InputError(`the reference must give the expected buffers by name, such as { ${name}: array }.`);
  }
  return Object.entries(outputs).map(([name, values]: [string, ArrayLike<number | bigint> | undefined]) => {
    const buffer = buffers.get(name);
    if (!buffer) {
      throw new InputError(`the reference gives ${name}, which is not a buffer.${didYouMean(name, buffers.keys())}`);
    }
    const check = checkOf(checks, name);
    const { length } = buffer.data;
    if (!values || !(values.length === length || (check.range && values.length < length))) {
      const advice = values && values.length < length ? " To check only a part, set check.range." : "";
      throw new InputError(
        `the reference gives ${values?.length ?? "no"} elements for ${name}, which has ${length}.${advice}`,
      );
    }
    const typed = (): TypedArray =>
      elementTypeOf(values) === buffer.type
        ? (values as TypedArray)
        : generate(ARRAY_TYPES[buffer.type], values.length, (index) => values[index]!);
    const { accuracy } = problem;
    if (accuracy && (buffer.precision !== undefined || (accuracy.buffers?.includes(name) ?? isFloat(buffer.type)))) {
      const { metric = "nrmse", checked } = accuracy;
      return { name, expected: doublesOf(values), comparison: comparisonOf(name, check, typed()), metric, checked };
    }
    const expected = typed();
    return { name, expected, comparison: comparisonOf(name, check, expected) };
  });
}

export function doublesOf(values: ArrayLike<number | bigint>): Float64Array {
  if (elementTypeOf(values) === "float64") return values as Float64Array;
  return generate(Float64Array, values.length, (index) => values[index]!);
}
