import type { Node } from "../syntax/tree.js";

export interface Type {
  /** What is left once pointers, arrays and typedefs are taken off: "float", "unsigned int", a struct's tag. */
  readonly name: string;
  readonly struct?: Node | undefined;
  readonly pointers: number;
  /** Of an array, outermost first. `a[]` has a gap. */
  readonly extents: readonly (Node | undefined)[];
  readonly isReference: boolean;
  /** Those that come before any `*`, without underscores: "const", "global", "shared", "volatile". */
  readonly qualifiers: readonly string[];
}

/** One name of a declaration. */
export interface Declared {
  readonly name: Node | undefined;
  readonly type: Type;
  readonly declarator: Node | undefined;
  readonly value: Node | undefined;
}

const SIZES: readonly (readonly [RegExp, number])[] = [
  [/^(?:(?:un)?signed )?char$|^(?:uchar|bool|u?int8_t)$/, 1],
  [/\bshort\b|^(?:ushort|u?int16_t|half|__half|__nv_bfloat16)$/, 2],
  [/^(?:(?:un)?signed(?: int)?|u?int|u?int32_t|float|half2|__half2|enum)$/, 4],
  [/^(?!.*double).*\blong\b|^(?:ulong|u?int64_t|s?size_t|ptrdiff_t|double)$/, 8],
];

export function named(name: string): Type {
  return { name, pointers: 0, extents: [], isReference: false, qualifiers: [] };
}

export function isPointer(type: Type | undefined): boolean {
  return type !== undefined && type.pointers + type.extents.length > 0;
}

/** What a pointer points to, or an array holds. */
export function elementOf(type: Type): Type {
  return type.extents.length > 0
    ? { ...type, extents: type.extents.slice(1) }
    : { ...type, pointers: Math.max(0, type.pointers - 1) };
}

export function scalarBytesOf(name: string): number | undefined {
  return SIZES.find(([pattern]) => pattern.test(name))?.[1];
}

/** "float4" is four of "float". */
export function vectorOf(name: string): { readonly part: string; readonly parts: number } | undefined {
  const [, part, parts] = /^(u?(?:char|short|int|long|longlong)|float|double)([1-48]|16)$/.exec(name) ?? [];
  return part ? { part: part.replace("longlong", "long"), parts: Number(parts) } : undefined;
}

/** Whether it is a whole number of 32 bits or more, in which sums and products of indices come out alike. */
export function isIndex(type: Type | undefined): boolean {
  return isInteger(type) && scalarBytesOf(type!.name)! >= 4;
}

export function isInteger(type: Type | undefined): boolean {
  return !!type && !isPointer(type) && scalarBytesOf(type.name) !== undefined && !/float|double|half/.test(type.name);
}

export function isShared({ qualifiers }: Type): boolean {
  return qualifiers.includes("local") || qualifiers.includes("shared");
}

export function isReadOnly({ qualifiers }: Type): boolean {
  return qualifiers.includes("const") || qualifiers.includes("constant");
}
