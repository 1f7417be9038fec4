import { floorDivide, modulo } from "./operators.js";
import type { Expression } from "./syntax.js";
import type { Py } from "./values.js";

/** Computes a value from the values of the variables. */
export type Evaluate = (slots: readonly Py[]) => Py;

/** An operation's code is its place here. */
const OPERATIONS = ["+", "-", "*", "/", "//", "%", "==", "!=", "<", "<=", ">", ">=", "and", "or", "if", "call"];

/**
 * A fast path for arithmetic on numbers, which a space's conditions do millions of times. The expression becomes a flat
 * list of operations on registers. It gives up, and `general` decides, on anything that doubles would get wrong:
 * a string, a division by zero, an integer past 2^53. Truth values come out as 0 and 1.
 *
 * `slotOf` tells the names that vary, and `compile` makes the general function for any part.
 */
export function numericPath(
  expression: Expression,
  general: Evaluate,
  slotOf: (name: string) => number | undefined,
  compile: (part: Expression) => Evaluate,
): Evaluate {
  const initial: number[] = [];
  const code: number[] = [];
  const inputs = new Map<number, number>();
  const calls: Evaluate[] = [];
  const register = (value: number = 0): number => initial.push(value) - 1;
  const emit = (operation: string, a: number, b: number, c: number = 0): number => {
    code.push(OPERATIONS.indexOf(operation), register(), a, b, c);
    return initial.length - 1;
  };
  const translate = (part: Expression): number => {
    const slot = part.kind === "name" ? slotOf(part.name) : undefined;
    if (slot !== undefined) return inputs.get(slot) ?? inputs.set(slot, register()).get(slot)!;
    if (part.kind === "constant" || part.kind === "name") return register(asDouble(compile(part)([])));
    if (part.kind === "binary" && OPERATIONS.includes(part.operator)) {
      return emit(part.operator, translate(part.left), translate(part.right));
    }
    if (part.kind === "unary" && (part.operator === "-" || part.operator === "not")) {
      return emit(part.operator === "-" ? "-" : "==", register(), translate(part.operand));
    }
    if (part.kind === "chain" && part.operators.every((operator) => OPERATIONS.includes(operator))) {
      const operands = part.operands.map(translate);
      const links = part.operators.map((operator, index) => emit(operator, operands[index]!, operands[index + 1]!));
      return links.reduce((all, link) => emit("and", all, link));
    }
    if (part.kind === "conditional") return emit("if", translate(part.test), translate(part.yes), translate(part.no));
    return emit("call", 0, 0, calls.push(compile(part)) - 1);
  };
  const result = translate(expression);
  if (initial.includes(Number.NaN) || (calls.length === 1 && code.length === 5)) return general;
  const machine = { code: Int32Array.from(code), inputs: Int32Array.from([...inputs].flat()), calls };
  const registers = Float64Array.from(initial);
  return (slots) => (run(machine, registers, slots) ? registers[result]! : general(slots));
}

function asDouble(value: Py): number {
  return typeof value === "number" ? value : typeof value === "boolean" ? Number(value) : Number.NaN;
}

interface Machine {
  /** Five numbers for each operation: its code, its result's register, and three operands. */
  readonly code: Int32Array;
  /** Pairs of a slot and its register. */
  readonly inputs: Int32Array;
  readonly calls: readonly Evaluate[];
}

function run({ code, inputs, calls }: Machine, registers: Float64Array, slots: readonly Py[]): boolean {
  for (let at = 0; at < inputs.length; at += 2) {
    const value = slots[inputs[at]!];
    if (typeof value !== "number") return false;
    registers[inputs[at + 1]!] = value;
  }
  for (let at = 0; at < code.length; at += 5) {
    const a = registers[code[at + 2]!]!;
    const b = registers[code[at + 3]!]!;
    let value: number;
    // biome-ignore format: a table reads best with one line for each row
    switch (code[at]) {
      case 0: value = a + b; break;
      case 1: value = a - b; break;
      case 2: value = a * b; break;
      case 3: value = a / b; break;
      case 4: value = b === 0 ? Number.NaN : floorDivide(a, b); break;
      case 5: value = b === 0 ? Number.NaN : modulo(a, b); break;
      case 6: value = a === b ? 1 : 0; break;
      case 7: value = a !== b ? 1 : 0; break;
      case 8: value = a < b ? 1 : 0; break;
      case 9: value = a <= b ? 1 : 0; break;
      case 10: value = a > b ? 1 : 0; break;
      case 11: value = a >= b ? 1 : 0; break;
      case 12: value = a === 0 ? a : b; break;
      case 13: value = a === 0 ? b : a; break;
      case 14: value = a === 0 ? registers[code[at + 4]!]! : b; break;
      default: value = attempt(calls[code[at + 4]!]!, slots);
    }
    if (!(value <= Number.MAX_SAFE_INTEGER && value >= Number.MIN_SAFE_INTEGER)) return false;
    registers[code[at + 1]!] = value;
  }
  return true;
}

/** Both sides of every branch are computed, so an error here may be one that Python would never reach. */
function attempt(evaluate: Evaluate, slots: readonly Py[]): number {
  try {
    return asDouble(evaluate(slots));
  } catch {
    return Number.NaN;
  }
}
