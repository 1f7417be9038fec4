import { floorDivide, modulo } from "./operators.js";
import type { Expression } from "./syntax.js";
import type { Py } from "./values.js";

/** Computes a value from the values of the variables. */
export type Evaluate = (slots: readonly Py[]) => Py;

/** A longer function would be slow to compile, and might not fit on the stack. */
const MAX_LINES = 2000;

type Template = (a: string, b: string) => string;

const TEMPLATES: ReadonlyMap<string, Template> = new Map<string, Template>([
  ["+", (a, b) => `${a} + ${b}`],
  ["-", (a, b) => `${a} - ${b}`],
  ["*", (a, b) => `${a} * ${b}`],
  ["/", (a, b) => `${a} / ${b}`],
  ["//", (a, b) => `${b} === 0 ? NaN : floorDivide(${a}, ${b})`],
  ["%", (a, b) => `${b} === 0 ? NaN : modulo(${a}, ${b})`],
  ["==", (a, b) => `+(${a} === ${b})`],
  ["!=", (a, b) => `+(${a} !== ${b})`],
  ["<", (a, b) => `+(${a} < ${b})`],
  ["<=", (a, b) => `+(${a} <= ${b})`],
  [">", (a, b) => `+(${a} > ${b})`],
  [">=", (a, b) => `+(${a} >= ${b})`],
  ["and", (a, b) => `${a} && ${b}`],
  ["or", (a, b) => `${a} || ${b}`],
]);

/**
 * A fast path for arithmetic on numbers, which conditions and generators do millions of times. It gives up, and
 * `general` decides, on anything that doubles would get wrong: a string, a division by zero, an integer past 2^53.
 * Truth values come out as 0 and 1.
 *
 * The function is assembled from the templates above and our own numbering. Nothing from the file is in its text:
 * even constants reach it as data. `slotOf` tells the names that vary, and `compile` evaluates any other part.
 */
export function numericPath(
  expression: Expression,
  general: Evaluate,
  slotOf: (name: string) => number | undefined,
  compile: (part: Expression) => Evaluate,
): Evaluate {
  const lines: string[] = [];
  const constants: Py[] = [];
  const parts: Evaluate[] = [];
  const inputs = new Map<number, string>();
  const define = (code: string, guard: (name: string) => string = inRange): string => {
    const name = `v${lines.length}`;
    lines.push(`const ${name} = ${code}; if (!(${guard(name)})) return general(slots);`);
    return name;
  };
  const apply = (operator: string, a: string, b: string): string => define(TEMPLATES.get(operator)!(a, b));
  const translate = (part: Expression): string => {
    const slot = part.kind === "name" ? slotOf(part.name) : undefined;
    if (slot !== undefined) return inputs.get(slot) ?? inputs.set(slot, define(`slots[${slot}]`, isNumber)).get(slot)!;
    if (part.kind === "constant" || part.kind === "name") {
      return define(`constants[${constants.push(compile(part)([])) - 1}]`, isNumber);
    }
    if (part.kind === "binary" && TEMPLATES.has(part.operator)) {
      return apply(part.operator, translate(part.left), translate(part.right));
    }
    if (part.kind === "unary" && (part.operator === "-" || part.operator === "not")) {
      return apply(part.operator === "-" ? "-" : "==", "0", translate(part.operand));
    }
    if (part.kind === "chain" && part.operators.every((operator) => TEMPLATES.has(operator))) {
      const operands = part.operands.map(translate);
      return define(
        part.operators.map((operator, at) => apply(operator, operands[at]!, operands[at + 1]!)).join(" && "),
      );
    }
    if (part.kind === "conditional")
      return define(`${translate(part.test)} ? ${translate(part.yes)} : ${translate(part.no)}`);
    return define(`parts[${parts.push(lenient(compile(part))) - 1}](slots)`, isNumber);
  };
  const result = translate(expression);
  if (lines.length > MAX_LINES) return general;
  const body = `return (slots) => { ${lines.join("\n")} return ${result}; };`;
  const context = { general, constants, parts, floorDivide, modulo };
  try {
    return new Function(...Object.keys(context), body)(...Object.values(context));
  } catch {
    // The host forbids making functions.
    return general;
  }
}

const isNumber = (name: string): string => `typeof ${name} === "number"`;
const inRange = (name: string): string =>
  `${name} <= ${Number.MAX_SAFE_INTEGER} && ${name} >= ${Number.MIN_SAFE_INTEGER}`;

/** Both sides of every branch are computed, so an error here may be one that Python would never reach. */
function lenient(evaluate: Evaluate): Evaluate {
  return (slots) => {
    try {
      const value = evaluate(slots);
      return typeof value === "boolean" ? Number(value) : value;
    } catch {
      return null;
    }
  };
}
