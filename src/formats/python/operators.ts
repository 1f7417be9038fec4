import { InputError } from "../../errors/input-error.js";
import {
  equals,
  float,
  fromBigInt,
  integer,
  isList,
  list,
  numeric,
  order,
  type Py,
  requireBits,
  requireLength,
} from "./values.js";

export type Operator = (a: Py, b: Py) => Py;

const isExact = (value: number | bigint): boolean => typeof value === "bigint" || Number.isSafeInteger(value);

/** Works in floating point, unless both sides are integers and that would round. */
function arithmetic(inexact: (a: number, b: number) => number, exact: (a: bigint, b: bigint) => bigint): Operator {
  return (a, b) => {
    const [x, y] = [numeric(a), numeric(b)];
    const result = inexact(Number(x), Number(y));
    const small = typeof x === "number" && typeof y === "number" && Math.abs(result) <= Number.MAX_SAFE_INTEGER;
    return small || !isExact(x) || !isExact(y) ? result : fromBigInt(exact(BigInt(x), BigInt(y)));
  };
}

function divisor(value: number): number {
  if (value === 0) throw new InputError("it divides by zero.");
  return value;
}

/** Python's remainder has the divisor's sign. */
export function modulo(a: number, b: number): number {
  // The remainder of doubles is a slow library call, and that of small integers one instruction.
  if (a === (a | 0) && b === (b | 0) && a >= 0 && b > 0) return (a | 0) % (b | 0);
  const remainder = a % divisor(b);
  return remainder === 0 ? 0 : remainder < 0 !== b < 0 ? remainder + b : remainder;
}

export function floorDivide(a: number, b: number): number {
  return Math.round((a - modulo(a, b)) / b);
}

const exactModulo = (a: bigint, b: bigint): bigint => ((a % b) + b) % b;
const sum = arithmetic(
  (a, b) => a + b,
  (a, b) => a + b,
);
const product = arithmetic(
  (a, b) => a * b,
  (a, b) => a * b,
);

function add(a: Py, b: Py): Py {
  if (!(isList(a) && isList(b)) && !(typeof a === "string" && typeof b === "string")) return sum(a, b);
  requireLength((a as string).length + (b as string).length);
  return (a as string).concat(b as string);
}

function multiply(a: Py, b: Py): Py {
  const [items, count] = isList(b) || typeof b === "string" ? [b, a] : [a, b];
  if (!isList(items) && typeof items !== "string") return product(a, b);
  const times = items.length === 0 ? 0 : Math.max(0, Number(integer(count)));
  requireLength(items.length * times);
  return isList(items)
    ? Array.from({ length: items.length * times }, (_, at) => items[at % items.length] as Py)
    : items.repeat(times);
}

function power(a: Py, b: Py): Py {
  const [base, exponent] = [numeric(a), numeric(b)];
  if (isExact(base) && isExact(exponent) && exponent >= 0) {
    requireBits(Number(exponent) * Math.log2(Math.abs(Number(base))));
    if (base > 1 || base < -1) return fromBigInt(BigInt(base) ** BigInt(exponent));
  }
  if (exponent < 0) divisor(Number(base));
  const result = Number(base) ** Number(exponent);
  if (!Number.isFinite(result)) throw new InputError(`${base} ** ${exponent} is not a finite real number.`);
  return result;
}

function shiftCount(value: Py): bigint {
  const count = integer(value);
  if (count < 0) throw new InputError("it shifts by a negative count.");
  return count;
}

function shiftLeft(a: Py, b: Py): Py {
  requireBits(Number(shiftCount(b)));
  return fromBigInt(integer(a) << shiftCount(b));
}

function contains(item: Py, items: Py): boolean {
  return typeof items === "string" && typeof item === "string"
    ? items.includes(item)
    : list(items).some((each) => equals(each, item));
}

export const OPERATORS: ReadonlyMap<string, Operator> = new Map<string, Operator>([
  ["+", add],
  [
    "-",
    arithmetic(
      (a, b) => a - b,
      (a, b) => a - b,
    ),
  ],
  ["*", multiply],
  ["/", (a, b) => float(a) / divisor(float(b))],
  ["//", arithmetic(floorDivide, (a, b) => (a - exactModulo(a, b)) / b)],
  ["%", arithmetic(modulo, exactModulo)],
  ["**", power],
  ["<<", shiftLeft],
  [">>", (a, b) => fromBigInt(integer(a) >> shiftCount(b))],
  ["&", (a, b) => fromBigInt(integer(a) & integer(b))],
  ["|", (a, b) => fromBigInt(integer(a) | integer(b))],
  ["^", (a, b) => fromBigInt(integer(a) ^ integer(b))],
  ["==", equals],
  ["!=", (a, b) => !equals(a, b)],
  ["<", (a, b) => order(a, b) < 0],
  ["<=", (a, b) => order(a, b) <= 0],
  [">", (a, b) => order(a, b) > 0],
  [">=", (a, b) => order(a, b) >= 0],
  ["in", contains],
  ["not in", (a, b) => !contains(a, b)],
  ["is", (a, b) => a === b],
  ["is not", (a, b) => a !== b],
]);
