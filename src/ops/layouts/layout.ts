import { InputError } from "../../errors/input-error.js";
import { requireKnownKeys } from "../../errors/known-keys.js";
import { bytesOfExtents } from "../engine/arrays.js";
import { requireWhole } from "../engine/checks.js";
import { shown } from "../engine/shown.js";
import { type Structure, type StructureOptions, structureOf } from "./structure.js";

/** An array of structures, a structure of arrays, or an array of structures of tiled arrays (ASTA). */
export type Layout = "aos" | "soa" | { readonly tile: number };

/** An array of records, whatever its layout. */
export interface Records extends StructureOptions {
  readonly count: number;
}

/** A checked conversion. Every layout is a tile here: AoS is 1, and SoA is `count`. */
export interface Conversion {
  readonly structure: Structure;
  readonly count: number;
  readonly bytes: number;
  readonly from: number;
  readonly to: number;
}

/**
 * The byte at which a field of a record starts. A field is named by its index in `fields`.
 *
 * @example
 * offsetIn({ tile: 4 }, { count: 10, fields: ["float32", "int32"] }, 5, 1); // 32 + 16 + 4
 */
export function offsetIn(layout: Layout, records: Records, record: number, field: number): number {
  const { structure, count } = checkedRecords(records);
  const tile = tileOf("layout", layout, count);
  requireIndex("record", record, count);
  requireIndex("field", field, structure.fields.length);
  const { offset, size } = structure.fields[field]!;
  const first = record - (record % tile);
  return first * structure.bytes + Math.min(tile, count - first) * offset + (record - first) * size;
}

export function conversionOf(options: Records & { readonly from: Layout; readonly to: Layout }): Conversion {
  const records = checkedRecords(options);
  const { structure, count } = records;
  const [from, to] = [tileOf("from", options.from, count), tileOf("to", options.to, count)];
  // Nothing is reordered, so the longest runs will do.
  if (from === to || structure.columns.length === 1) return { ...records, from: count, to: count };
  return { ...records, from, to };
}

function checkedRecords(records: Records): Omit<Conversion, "from" | "to"> {
  if (typeof records !== "object" || records === null) throw new InputError("records must be { count, fields }.");
  const { count, fields, packed } = records;
  const structure = structureOf({ fields, packed });
  return { structure, count, bytes: bytesOfExtents({ count }, structure.bytes) };
}

function tileOf(name: string, layout: Layout, count: number): number {
  if (layout === "aos") return 1;
  if (layout === "soa") return count;
  if (typeof layout !== "object") {
    throw new InputError(`${name} must be "aos", "soa" or a tile such as { tile: 32 }, not ${shown(layout)}.`);
  }
  requireKnownKeys(name, layout, ["tile"]);
  requireWhole(`${name}.tile`, layout.tile, 1);
  return Math.min(layout.tile, count);
}

function requireIndex(name: string, index: number, limit: number): void {
  if (Number.isInteger(index) && index >= 0 && index < limit) return;
  throw new InputError(`${name} must be a whole number from 0 and under ${limit}, not ${shown(index)}.`);
}
