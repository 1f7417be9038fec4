// What `defineProblem` refuses in the parts of a description that have no file of their own.
import { InputError } from "../errors/input-error.js";
import { requireKnownKeys } from "../errors/known-keys.js";
import { didYouMean } from "../errors/suggestion.js";
import type { Configuration, Parameter } from "../space/parameter.js";
import { type Argument, isBuffer } from "./arguments.js";
import type { Language } from "./kernel.js";
import { PRECISIONS, precisionNamed } from "./precision.js";

type Arguments = Readonly<Record<string, Argument>>;

export function requireSoundGroups(groups: unknown, names: readonly string[]): void {
  if (!Array.isArray(groups) || !groups.every(Array.isArray)) {
    throw new InputError('independent must be a list of groups of parameters, such as [["A", "B"], ["C"]].');
  }
  for (const [index, name] of groups.flat().entries()) {
    if (!names.includes(name)) throw new InputError(`independent names ${name}, which is not a parameter.`);
    if (groups.flat().indexOf(name) < index) throw new InputError(`independent has ${name} in two places.`);
  }
}

export function requireListed(defaults: Configuration, parameters: readonly Parameter[]): void {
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

export function requireSoundPrecisions(args: Arguments, parameters: readonly Parameter[]): void {
  for (const [name, argument] of Object.entries(args)) {
    if (!("precision" in argument) || argument.precision === undefined) continue;
    const names = parameters.map((each) => each.name);
    const chooser = parameters[names.indexOf(argument.precision)];
    const takes = `args.${name} takes its precision from ${argument.precision}`;
    if (!chooser) throw new InputError(`${takes}, which is not a parameter.${didYouMean(argument.precision, names)}`);
    const odd = chooser.values.find((value) => !precisionNamed(value));
    if (odd !== undefined) throw new InputError(`${takes}, whose value ${odd} is none of ${PRECISIONS.join(", ")}.`);
  }
}

export function requireSoundArguments(args: Arguments, language: Language): void {
  if (typeof args !== "object" || args === null || Array.isArray(args)) {
    throw new InputError("the problem needs args, such as { y: output(Float32Array, n), n: i32(n) }.");
  }
  for (const [name, argument] of Object.entries(args)) {
    if (/^\d+$/.test(name)) throw new InputError(`args.${name}: JavaScript reorders numeric keys, so use a name.`);
    if (typeof argument !== "function" && !["buffer", "scalar", "local", "struct"].includes(argument?.kind)) {
      throw new InputError(`args.${name} must come from input, output, inout, local, struct, or a type such as i32.`);
    }
    if (isBuffer(argument) && argument.symbol === "instead" && language !== "cuda") {
      throw new InputError(`args.${name} is a symbol, which only CUDA has.`);
    }
  }
}
