import { InputError } from "../errors/input-error.js";
import { type Fields, isStruct, type StructArgument } from "./arguments.js";
import { ARRAY_TYPES, bytesOf, type ElementType, elementTypeOf, isWide, sizeOf, type TypedArray } from "./elements.js";

/** The shape of a value that is passed by value. */
export type Layout =
  | { readonly type: ElementType; readonly length?: number }
  | { readonly members: readonly (readonly [name: string, layout: Layout])[] };

/** A scalar or struct as plain data that can go to another process. */
export interface Packed {
  readonly layout: Layout;
  readonly bytes: readonly number[];
}

/** A scalar, a member array or a struct as JavaScript sees it. */
export type Unpacked = number | bigint | ArrayLike<number | bigint> | { readonly [name: string]: Unpacked };

/** Scalars pass through here on every call of a tuned kernel, where making an array for each would cost too much. */
const CELL = new Uint8Array(8);
const cellViews: Partial<Record<ElementType, TypedArray>> = {};

function cellOf(type: ElementType): TypedArray {
  cellViews[type] ??= new ARRAY_TYPES[type](CELL.buffer, 0, 1);
  return cellViews[type];
}

export function packScalar(type: ElementType, value: number | bigint): Packed {
  cellOf(type)[0] = isWide(type) ? BigInt(value) : Number(value);
  const bytes: number[] = [];
  for (let index = 0, size = sizeOf(type); index < size; index++) bytes.push(CELL[index]!);
  return { layout: { type }, bytes };
}

/** Pads as C does: each member to its own alignment, and the whole to the largest of them. */
export function packStruct(fields: Fields): Packed {
  const members: [string, Layout][] = [];
  const bytes: number[] = [];
  for (const [name, field] of Object.entries(fields)) {
    const member = packField(field);
    while (bytes.length % alignmentOf(member.layout) !== 0) bytes.push(0);
    for (const byte of member.bytes) bytes.push(byte);
    members.push([name, member.layout]);
  }
  while (bytes.length % alignmentOf({ members }) !== 0) bytes.push(0);
  return { layout: { members }, bytes };
}

function packField(field: Fields[string]): Packed {
  if (isStruct(field)) return packStruct(field.fields);
  if ("kind" in field) return packScalar(field.type, field.value);
  return { layout: { type: elementTypeOf(field)!, length: field.length }, bytes: [...bytesOf(field)] };
}

function alignmentOf(layout: Layout): number {
  return "type" in layout ? sizeOf(layout.type) : Math.max(...layout.members.map(([, member]) => alignmentOf(member)));
}

export function unpack({ layout, bytes }: Packed): Unpacked {
  if ("type" in layout && layout.length === undefined) {
    for (let index = 0; index < bytes.length; index++) CELL[index] = bytes[index]!;
    return cellOf(layout.type)[0]!;
  }
  const { buffer } = Uint8Array.from(bytes);
  let offset = 0;
  const read = (part: Layout): Unpacked => {
    const align = (): number => Math.ceil(offset / alignmentOf(part)) * alignmentOf(part);
    offset = align();
    if ("members" in part) {
      const value = Object.fromEntries(part.members.map(([name, member]) => [name, read(member)]));
      offset = align();
      return value;
    }
    const array = new ARRAY_TYPES[part.type](buffer, offset, part.length ?? 1);
    offset += array.byteLength;
    return part.length === undefined ? array[0]! : array;
  };
  return read(layout);
}

/**
 * The bytes of an array of structs, for `input` or `inout`.
 *
 * @example
 * input(structArray(atoms.map(({ charge, kind }) => struct({ charge: f32(charge), kind: u8(kind) }))))
 */
export function structArray(elements: readonly StructArgument[]): Uint8Array {
  if (elements.length === 0 || !elements.every(isStruct)) {
    throw new InputError("structArray() takes a list of at least one struct().");
  }
  const first = packStruct(elements[0]!.fields);
  const shape = JSON.stringify(first.layout);
  const bytes = new Uint8Array(first.bytes.length * elements.length);
  for (const [index, { fields }] of elements.entries()) {
    const packed = packStruct(fields);
    if (JSON.stringify(packed.layout) !== shape) {
      throw new InputError(`structArray(): element ${index} does not have the members of element 0.`);
    }
    bytes.set(packed.bytes, index * packed.bytes.length);
  }
  return bytes;
}
