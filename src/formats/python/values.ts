import { InputError } from "../../errors/input-error.js";

/** A Python value. Integers are numbers while those are exact, and bigints beyond. Tuples and sets are lists. */
export type Py = number | bigint | boolean | string | null | readonly Py[];

export const MAX_LENGTH: number = 1_000_000;
const MAX_BITS = 256;

export function isList(value: Py): value is readonly Py[] {
  return Array.isArray(value);
}

export function isTrue(value: Py): boolean {
  return value === true || (isList(value) ? value.length > 0 : Boolean(value) || Number.isNaN(value));
}

export function numeric(value: Py): number | bigint {
  if (typeof value === "number" || typeof value === "bigint") return value;
  if (typeof value === "boolean") return Number(value);
  throw new InputError(`${describe(value)} is used as a number.`);
}

export function float(value: Py): number {
  return Number(numeric(value));
}

export function integer(value: Py): bigint {
  const number = numeric(value);
  if (typeof number === "number" && !Number.isInteger(number)) throw new InputError(`${number} is not an integer.`);
  return BigInt(number);
}

export function list(value: Py): readonly Py[] {
  if (isList(value)) return value;
  throw new InputError(`${describe(value)} is used as a list.`);
}

function describe(value: Py): string {
  return isList(value)
    ? "a list"
    : value === null
      ? "None"
      : typeof value === "string"
        ? `"${value.slice(0, 40)}"`
        : `${value}`;
}

export function requireLength(length: number): void {
  if (length > MAX_LENGTH) throw new InputError(`it makes a list of ${length} items; the limit is ${MAX_LENGTH}.`);
}

export function requireBits(bits: number): void {
  if (bits > MAX_BITS) throw new InputError(`it makes an integer of more than ${MAX_BITS} bits.`);
}

export function fromBigInt(value: bigint): number | bigint {
  const number = Number(value);
  if (Number.isSafeInteger(number)) return number;
  requireBits(Math.log2(Math.abs(number)));
  return value;
}

export function equals(a: Py, b: Py): boolean {
  if (a === b) return true;
  if (typeof a === typeof b && typeof a !== "object") return false;
  if (isList(a) && isList(b)) return a.length === b.length && a.every((item, index) => equals(item, b[index]!));
  const isNumber = (value: Py): boolean => typeof value !== "string" && typeof value !== "object";
  return isNumber(a) && isNumber(b) && order(a, b) === 0;
}

/** Negative, zero or positive; NaN where either is NaN. */
export function order(a: Py, b: Py): number {
  const [x, y] = typeof a === "string" && typeof b === "string" ? [a, b] : [numeric(a), numeric(b)];
  return x < y ? -1 : x > y ? 1 : x >= y ? 0 : Number.NaN;
}
