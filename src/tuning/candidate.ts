import type { Program } from "../devices/device.js";
import { InputError, messageOf } from "../errors/input-error.js";
import { digestOf } from "../files/digest.js";
import { type Argument, isBuffer, resolve } from "../problem/arguments.js";
import { sizeOf } from "../problem/elements.js";
import { gridOf } from "../problem/launch.js";
import { packScalar, packStruct } from "../problem/layout.js";
import type { Problem } from "../problem/problem.js";
import { refusingUnknownNames } from "../space/constraint.js";
import { type Configuration, describeConfiguration } from "../space/parameter.js";
import type { Job, JobArgument } from "../workers/protocol.js";
import { kernelTunerMacros, normalisedOptions, parameterMacros, substituted, visibleMacros } from "./macros.js";
import type { Source } from "./source.js";

/** A configuration with all that follows from it. */
export interface Candidate {
  readonly configuration: Configuration;
  readonly job: Job;
  /** The compiler options that build this variant by hand. */
  readonly flags: readonly string[];
}

export type Recipe = Pick<Problem, "parameters" | "launch" | "options" | "args">;

/** Calls the user's functions for one configuration, leaving only plain data. */
export function candidateOf(recipe: Recipe, source: Source, configuration: Configuration): Candidate {
  const p: Configuration = Object.setPrototypeOf({ ...configuration }, refusingUnknownNames(recipe.parameters));
  const asking = <T>(what: string, action: () => T): T => {
    try {
      return action();
    } catch (error) {
      const place = `${what} fails at ${describeConfiguration(configuration)}`;
      throw new InputError(`${place}: ${messageOf(error)}`, { cause: error });
    }
  };
  const { launch } = recipe;
  const grid = launch && asking("launch", () => gridOf(resolve(launch, p)));
  const options = asking("options", () => checkedOptions(resolve(recipe.options, p)));
  const args = Object.entries(recipe.args).map(([name, each]) => asking(`args.${name}`, () => plain(name, each, p)));

  const { language, text, path, folder } = source;
  const closure = source.closure(
    options,
    Object.values(configuration).filter((value) => typeof value === "string"),
  );
  const own = parameterMacros(recipe.parameters, configuration);
  const macros = language === "js" ? {} : { ...kernelTunerMacros(grid, closure), ...own };
  const variant = {
    entry: substituted(source.entry, own),
    macros: language === "opencl" ? visibleMacros(macros, closure) : macros,
    configuration: language === "js" ? configuration : undefined,
    options,
    includes: closure.revision,
    includesFiles: closure.files > 0,
  };
  const argumentKinds = args.map((each) =>
    each.kind !== "value" ? "pointer" : "type" in each.packed.layout ? "scalar" : "struct",
  );
  const program: Program = { language, source: text, path, folder, argumentKinds, ...variant };
  // Stored results are filed under this key. It does not depend on the order of the parameters.
  const key = digestOf([
    Object.entries(configuration).sort(),
    Object.entries(own).sort(),
    options,
    grid,
    args,
    closure.digest,
  ]);
  const definitions = Object.entries(macros).map(([name, value]) => `-D${name}=${value}`);
  return {
    configuration,
    job: { key, programKey: digestOf(variant), program, grid, args },
    flags: [...definitions, ...options],
  };
}

function checkedOptions(options: unknown): string[] {
  if (!Array.isArray(options) || !options.every((option) => typeof option === "string" && !option.includes("\0"))) {
    throw new InputError('it must be a list of strings, such as ["-ffast-math"].');
  }
  return normalisedOptions(options);
}

function plain(name: string, argument: Argument, p: Configuration): JobArgument {
  if (isBuffer(argument)) return { name, kind: "buffer" };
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
