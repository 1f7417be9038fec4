import { InputError } from "../../errors/input-error.js";
import { OPERATORS } from "./operators.js";
import { float, fromBigInt, integer, isTrue, list, numeric, order, type Py, requireLength } from "./values.js";

export interface Builtin {
  readonly arity: readonly [least: number, most: number];
  readonly call: (args: readonly Py[]) => Py;
}

const unary = (call: (value: Py) => Py): Builtin => ({ arity: [1, 1], call: ([value]) => call(value!) });

function real(name: string, call: (value: number) => number): [string, Builtin] {
  const checked = (value: Py): number => {
    const result = call(float(value));
    if (!Number.isFinite(result)) throw new InputError(`${name}(${value}) is not a finite number.`);
    return result;
  };
  return [name, unary(checked)];
}

function range(args: readonly Py[]): Py {
  const numbers = args.map((value) => Number(integer(value)));
  const [start = 0, stop = 0, step = 1] = numbers.length === 1 ? [0, ...numbers] : numbers;
  if (step === 0) throw new InputError("range has a step of zero.");
  const length = Math.max(0, Math.ceil((stop - start) / step));
  requireLength(length);
  return Array.from({ length }, (_, index) => start + index * step);
}

function extreme(name: string, sign: number): [string, Builtin] {
  const call = (args: readonly Py[]): Py => {
    const items = args.length === 1 ? list(args[0]!) : args;
    if (items.length === 0) throw new InputError(`${name} is given an empty list.`);
    return items.reduce((best, item) => (sign * order(item, best) > 0 ? item : best));
  };
  return [name, { arity: [1, Infinity], call }];
}

/** Halves go to the even neighbour. */
function round([value, places = 0]: readonly Py[]): Py {
  const [number, digits] = [float(value!), Number(integer(places))];
  const scale = 10 ** digits;
  const exactHalf = Math.abs((number * 2 ** (Math.max(0, digits) + 1)) % 2) === 1 || digits < 0;
  if (!exactHalf) return Number(number.toFixed(Math.min(100, digits)));
  const nearest = Math.round(number * scale);
  return (nearest - number * scale === 0.5 && nearest % 2 !== 0 ? nearest - 1 : nearest) / scale;
}

function greatestCommonDivisor([a, b]: readonly Py[]): Py {
  let [x, y] = [integer(a!), integer(b!)];
  while (y !== 0n) [x, y] = [y, x % y];
  return fromBigInt(x < 0 ? -x : x);
}

const [add, multiply, power] = ["+", "*", "**"].map((symbol) => OPERATORS.get(symbol)!);

/** The only functions that an expression can call. Those of `math` may be written with that prefix or without. */
export const BUILTINS: ReadonlyMap<string, Builtin> = new Map<string, Builtin>([
  ["range", { arity: [1, 3], call: range }],
  ["list", unary(list)],
  ["tuple", unary(list)],
  ["set", unary((items) => [...new Set(list(items))])],
  ["sorted", unary((items) => list(items).toSorted(order))],
  ["reversed", unary((items) => list(items).toReversed())],
  ["len", unary((items) => (typeof items === "string" ? items : list(items)).length)],
  ["sum", unary((items) => list(items).reduce((total, item) => add!(total, item), 0))],
  ["prod", unary((items) => list(items).reduce((total, item) => multiply!(total, item), 1))],
  ["all", unary((items) => list(items).every(isTrue))],
  ["any", unary((items) => list(items).some(isTrue))],
  extreme("min", -1),
  extreme("max", 1),
  ["abs", unary((value) => (numeric(value) < 0 ? -numeric(value) : numeric(value)))],
  ["int", unary((value) => (typeof value === "bigint" ? value : Math.trunc(float(value)) + 0))],
  ["float", unary(float)],
  ["bool", unary(isTrue)],
  ["round", { arity: [1, 2], call: round }],
  ["pow", { arity: [2, 2], call: ([a, b]) => power!(a!, b!) }],
  ["gcd", { arity: [2, 2], call: greatestCommonDivisor }],
  ["log", { arity: [1, 2], call: ([x, base = Math.E]) => Math.log(float(x!)) / Math.log(float(base)) }],
  ...(["ceil", "floor", "sqrt", "exp", "log2", "log10", "sin", "cos", "tan"] as const).map((name) =>
    real(name, Math[name]),
  ),
]);

/** JSON's spellings are here too, since lists of values are often written that way. */
export const CONSTANTS: ReadonlyMap<string, Py> = new Map<string, Py>([
  ["math.pi", Math.PI],
  ["math.e", Math.E],
  ["true", true],
  ["false", false],
]);
