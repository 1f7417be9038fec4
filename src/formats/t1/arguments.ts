import { totalmem } from "node:os";
import { within } from "../../errors/input-error.js";
import { didYouMean } from "../../errors/suggestion.js";
import {
  type Argument,
  type BufferArgument,
  inout,
  input,
  isBuffer,
  local,
  output,
  scalar,
  struct,
  symbol,
} from "../../problem/arguments.js";
import type { Check } from "../../problem/check.js";
import { ARRAY_TYPES, type ElementType, MAX_BUFFER_BYTES, sizeOf, type TypedArray } from "../../problem/elements.js";
import type { Language } from "../../problem/kernel.js";
import { float, numeric } from "../python/values.js";
import { dataOf, fillOf, fillValueOf } from "./data.js";
import { compileField, constantOf, type Names } from "./expressions.js";
import type { Field } from "./field.js";

export interface Context {
  readonly names: Names;
  readonly language: Language;
  /** The T1 file's folder. */
  readonly folder: string;
}

const ALIASES: ReadonlyMap<string, ElementType> = new Map<string, ElementType>([
  ...Object.keys(ARRAY_TYPES).map((type): [string, ElementType] => [type, type as ElementType]),
  ["bool", "uint8"],
  ["char", "int8"],
  ["uchar", "uint8"],
  ["short", "int16"],
  ["ushort", "uint16"],
  ["int", "int32"],
  ["uint", "uint32"],
  ["long", "int64"],
  ["ulong", "uint64"],
  ["half", "float16"],
  ["float", "float32"],
  ["double", "float64"],
]);

/** An element's scalar type, and how many scalars it has. */
function elementOf(declaration: Field, language: Language): { type: ElementType; lanes: number } {
  const field = declaration.get("Type");
  const name = field.text().toLowerCase();
  if (name === "custom") return { type: "uint8", lanes: declaration.get("TypeSize").number() };
  // In T1, float16 is a vector of sixteen floats, while int8 and int16 are scalars.
  const [, base, width] = /^(half|float|double)(2|3|4|8|16)$/.exec(name) ??
    /^(u?int)([234])$/.exec(name) ?? ["", name, "1"];
  const type = ALIASES.get(base!);
  if (!type) throw field.error(`is "${name}", which is not a type.${didYouMean(name, ALIASES.keys())}`);
  return { type, lanes: width === "3" && language === "opencl" ? 4 : Number(width) };
}

export function argumentsOf(kernel: Field, context: Context): Record<string, Argument> {
  requireRoom(kernel.get("Arguments"), context);
  const args = new Map<string, Argument>();
  for (const [index, declaration] of kernel.get("Arguments").items().entries()) {
    const given = declaration.get("Name").optional()?.text() ?? "";
    // JavaScript would move a numeric key to the front.
    const name = /^\d*$/.test(given) ? `argument${given || index}` : given;
    if (args.has(name)) throw declaration.error(`is a second argument named ${name}.`);
    args.set(name, argumentOf(declaration, index, context));
  }
  const shared = kernel.get("SharedMemory");
  if (context.language === "cuda" && shared.isPresent && shared.value !== 0) {
    const bytes = context.names.numberFunction(shared);
    args.set("SharedMemory", (p) => local(Uint8Array, bytes(p)));
  }
  return Object.fromEntries(args);
}

/** Asks before any buffer is filled. One that is too large by itself gets its own message later. */
function requireRoom(field: Field, { names, language }: Context): void {
  const sizes = field.items().map((declaration) => {
    const size = declaration.get("Size", "Length");
    if (!size.isPresent || !/^(vector|symbol)$/i.test(declaration.get("MemoryType").text())) return 0;
    const { type, lanes } = elementOf(declaration, language);
    const length = constantOf(size, names.fixed);
    return sizeOf(type) * lanes * within(size.path, () => float(length));
  });
  const bytes = sizes.filter((size) => size > 0 && size <= MAX_BUFFER_BYTES).reduce((sum, size) => sum + size, 0);
  if (bytes > totalmem()) throw field.error(`need ${bytes} bytes, and this machine's memory has ${totalmem()}.`);
}

function argumentOf(declaration: Field, index: number, { names, language, folder }: Context): Argument {
  const { type, lanes } = elementOf(declaration, language);
  const size = declaration.get("Size", "Length");
  const memory = declaration.get("MemoryType").oneOf(["Scalar", "Vector", "Local", "Symbol"]);
  const data = (length: number | undefined): TypedArray =>
    dataOf(declaration, { type, length, defaultSeed: index, names, folder });
  if (memory === "Symbol" && language !== "cuda") throw declaration.error("is a Symbol, which only CUDA has.");
  if (memory === "Local") {
    const length = names.numberFunction(size);
    return (p) => local(ARRAY_TYPES[type], lanes * length(p));
  }
  if (memory === "Scalar") {
    if (lanes > 1) return struct({ lanes: data(lanes) });
    if (fillOf(declaration) !== "Constant") return scalar(type, data(1)[0]!);
    const field = declaration.get("FillValue", "Value");
    if (compileField(field, names.varying).slots.size === 0) {
      const value = fillValueOf(declaration, names);
      return within(field.path, () => scalar(type, value));
    }
    const value = names.valueFunction(field);
    return (p) => scalar(type, numeric(value(p)));
  }
  const length = size.isPresent ? lanes * float(constantOf(size, names.fixed)) : undefined;
  if (memory === "Symbol") return symbol(data(length));
  if (language === "cuda" && declaration.get("MemType").value === "Constant")
    return symbol(data(length), { passed: true });
  const access = declaration.get("AccessType").optional()?.oneOf(["ReadOnly", "WriteOnly", "ReadWrite"]);
  if (access === "WriteOnly" && fillOf(declaration) === "Constant" && length !== undefined) {
    const fill = Number(fillValueOf(declaration, names));
    return within(declaration.path, () => output(ARRAY_TYPES[type], length, { fill }));
  }
  return access === "ReadOnly" && !declaration.get("Output").value ? input(data(length)) : inout(data(length));
}

/** The expected buffers and their checks, by the name of their target. */
export function referencesOf(
  kernel: Field,
  args: Readonly<Record<string, Argument>>,
  { names, folder }: Context,
): { expected: Record<string, TypedArray>; checks: Record<string, Check> } {
  const buffers = new Map(
    Object.entries(args).filter((entry): entry is [string, BufferArgument] => isBuffer(entry[1])),
  );
  // Only the last for each target counts, so no other is filled.
  const declarations = kernel.get("ReferenceArguments").items();
  const references = [...new Map(declarations.map((each) => [each.get("TargetName").text(), each])).values()].map(
    (declaration) => {
      const field = declaration.get("TargetName");
      const name = field.text();
      const target = buffers.get(name);
      if (!target) throw field.error(`is ${name}, which is not a Vector argument.${didYouMean(name, buffers.keys())}`);
      const expected = dataOf(declaration, {
        type: target.type,
        length: target.data.length,
        defaultSeed: 0,
        names,
        folder,
      });
      return { name, expected, check: checkOf(declaration) };
    },
  );
  return {
    expected: Object.fromEntries(references.map(({ name, expected }) => [name, expected])),
    checks: Object.fromEntries(references.map(({ name, check }) => [name, check])),
  };
}

/** KTT's default threshold. Its relative comparison also passes any difference this small. */
const KTT_THRESHOLD = 1e-4;

function checkOf(declaration: Field): Check {
  const methods = ["AbsoluteDifference", "SideBySideComparison", "SideBySideRelativeComparison"] as const;
  const method = declaration.get("ValidationMethod").optional()?.oneOf(methods);
  const field = declaration.get("ValidationThreshold");
  if (!method && !field.isPresent) return {};
  const threshold = field.optional()?.number() ?? KTT_THRESHOLD;
  if (threshold < 0) throw field.expected("zero or more");
  if (method === "AbsoluteDifference") return { sum: threshold };
  if (method !== "SideBySideRelativeComparison") return { absolute: threshold };
  return { relative: threshold, absolute: Math.min(threshold, KTT_THRESHOLD) };
}
