import { InputError, within } from "../../errors/input-error.js";
import { requireKnownKeys } from "../../errors/known-keys.js";
import { type DType, elementBytesOf } from "../engine/arrays.js";
import { BOOLEANS, requireOneOf } from "../engine/checks.js";

/** A dtype, or a size in bytes. */
export type Field = DType | 1 | 2 | 4 | 8 | 16;

/** The members of a C structure. */
export interface StructureOptions {
  readonly fields: readonly Field[];
  /** Whether it has no padding, as with `#pragma pack(1)`. By default it is padded as C pads it. */
  readonly packed?: boolean | undefined;
}

/** A part of a record that stays in one piece in every layout. Both numbers are in bytes, unless words are named. */
export interface Column {
  readonly offset: number;
  readonly size: number;
}

export interface Structure {
  /** C's `sizeof`. Every layout takes this much for each record. */
  readonly bytes: number;
  /** Each field's `offsetof` and size. */
  readonly fields: readonly Column[];
  /** The fields and the padding, in order. */
  readonly columns: readonly Column[];
}

/** In place, several stages of 64 records must fit in 1 MB. */
export const MAX_RECORD_BYTES: number = 4096;
const SIZES: readonly number[] = [1, 2, 4, 8, 16];

/**
 * The size of a structure, and the places of its fields.
 *
 * @example
 * structureOf({ fields: ["uint8", "float32"] }).bytes; // 8, or 5 with `packed: true`
 */
export function structureOf(options: StructureOptions): Structure {
  requireKnownKeys("the structure", options, ["fields", "packed", "count"]);
  const { fields: given, packed = false } = options;
  if (!Array.isArray(given) || given.length === 0) {
    throw new InputError('fields must be a list of one or more dtypes or sizes in bytes, such as ["float32", 8].');
  }
  requireOneOf("packed", packed, BOOLEANS);
  const fields: Column[] = [];
  const columns: Column[] = [];
  let [bytes, strictest] = [0, 1];
  const append = (size: number): void => {
    columns.push({ offset: bytes, size });
    bytes += size;
  };
  const padTo = (alignment: number): void => {
    while (bytes % alignment !== 0) append(bytes & -bytes);
  };
  for (const [index, field] of given.entries()) {
    const size = within(`fields[${index}]`, () => sizeOfField(field));
    // A complex number is aligned like its parts.
    const alignment = packed ? 1 : String(field).startsWith("complex") ? size / 2 : size;
    strictest = Math.max(strictest, alignment);
    padTo(alignment);
    append(size);
    fields.push(columns.at(-1)!);
  }
  padTo(strictest);
  if (bytes <= MAX_RECORD_BYTES) return { bytes, fields, columns };
  throw new InputError(
    `a record of ${bytes} bytes is past the limit of ${MAX_RECORD_BYTES}. Transpose it as a matrix.`,
  );
}

function sizeOfField(field: Field): number {
  if (typeof field !== "number") return elementBytesOf(field);
  if (SIZES.includes(field)) return field;
  throw new InputError(`a size is 1, 2, 4, 8 or 16 bytes, not ${field}. List an array's elements one by one.`);
}

/** A structure as the kernels see it: in words of which every column has a whole number. */
export interface Wording {
  readonly wordBytes: number;
  /** In a record. */
  readonly words: number;
  /** In words. */
  readonly columns: readonly Column[];
  /** For each word, 16 times the log2 of its column's size, plus its place in the column. See columns.h. */
  readonly table: Uint8Array;
}

export function wordingOf(structure: Structure, widest: number = 8): Wording {
  const wordBytes = Math.min(widest, ...structure.columns.map(({ size }) => size));
  const columns = structure.columns.map(({ offset, size }) => ({ offset: offset / wordBytes, size: size / wordBytes }));
  const entries = columns.flatMap(({ size }) => Array.from({ length: size }, (_, at) => 16 * Math.log2(size) + at));
  return { wordBytes, words: entries.length, columns, table: Uint8Array.from(entries) };
}
