import { within } from "../../errors/input-error.js";
import { MEBIBYTE, pathNamed, readText } from "../../files/read.js";
import { ARRAY_TYPES, type ElementType, type TypedArray } from "../../problem/elements.js";
import { generate, random } from "../../problem/generators.js";
import { npy } from "../npy.js";
import { numeric, type Py } from "../python/values.js";
import { raw } from "../raw.js";
import { compileField, constantOf, type Names } from "./expressions.js";
import { Field } from "./field.js";

/** What filling a buffer depends on, besides its own declaration. */
export interface Target {
  readonly type: ElementType;
  /** In scalars. A file can do without. */
  readonly length: number | undefined;
  readonly defaultSeed: number;
  readonly names: Names;
  readonly folder: string;
}

const FILLS = ["Constant", "Random", "Generator", "BinaryRaw", "Script", "BinaryHDF", "Uninitialized", "File"] as const;
const MAX_TEXT_BYTES = 256 * MEBIBYTE;

export function fillOf(declaration: Field): (typeof FILLS)[number] {
  const fill = declaration.get("FillType");
  if (!fill.isPresent && declaration.get("DataSource", "Path").isPresent) {
    throw fill.error("is missing, so the DataSource would not be used. Give BinaryRaw or Generator.");
  }
  return fill.optional()?.oneOf(FILLS) ?? "Constant";
}

export function fillValueOf(declaration: Field, { fixed }: Names): number | bigint {
  const field = declaration.get("FillValue", "Value");
  const value = field.isPresent ? constantOf(field, fixed) : 0;
  return within(field.path, () => numeric(value));
}

/** The contents that an argument or a reference declares. */
export function dataOf(declaration: Field, { type, length, defaultSeed, names, folder }: Target): TypedArray {
  const Type = ARRAY_TYPES[type];
  const fill = fillOf(declaration);
  const source = declaration.get("DataSource", "Path");
  if (fill === "Script" || fill === "BinaryHDF") {
    throw declaration.get("FillType").error(`is ${fill}, which is not read. Save the data as .npy, and use BinaryRaw.`);
  }
  if (fill === "BinaryRaw" || fill === "File") {
    const path = pathNamed(folder, source.text());
    const data = within(source.path, () =>
      /\.npy$/i.test(path) ? npy(path, Type) : fill === "File" ? fromText(path, type) : raw(path, Type),
    );
    if (length !== undefined && data.length !== length) {
      throw source.error(`holds ${data.length} values of type ${type}, but ${length} are declared.`);
    }
    return data;
  }
  if (length === undefined) throw declaration.get("Size").error("is missing.");
  if (fill === "Generator") {
    const { bindings, meter } = names.fixed;
    const { evaluate, subject } = compileField(source, { bindings: new Map([...bindings, ["i", { slot: 0 }]]), meter });
    const slots: Py[] = [0];
    return within(subject, () =>
      generate(Type, length, (index) => {
        slots[0] = index;
        return numeric(evaluate(slots));
      }),
    );
  }
  const value = fillValueOf(declaration, names);
  const seed = declaration.get("RandomSeed").optional()?.number() ?? defaultSeed;
  const span = value > 0 ? { max: Number(value) } : value < 0 ? { min: Number(value), max: 0 } : {};
  return within(declaration.path, () =>
    fill === "Random" ? random(Type, length, { seed, ...span }) : generate(Type, length, () => value),
  );
}

/** Older BAT files name a text file of numbers. */
function fromText(path: string, type: ElementType): TypedArray {
  const text = readText(path, MAX_TEXT_BYTES);
  // Two passes, since a list of the words would take many times the memory of their values.
  const word = /[^\s,]+/g;
  let count = 0;
  while (word.test(text)) count++;
  return generate(ARRAY_TYPES[type], count, (index) => {
    const [given] = word.exec(text)!;
    return Number(given) || new Field(given, `value ${index + 1} in ${path}`).number();
  });
}
