// The integer expressions of `#if` and of annotations, which the parser of kernels never sees.
import { InputError } from "../../errors/input-error.js";
import { isName } from "./lexer.js";

/** A number, a name such as `n` or `grid.width`, or an operator with its operands. */
export type Formula = number | string | readonly [string, ...Formula[]];

const BINARY: readonly Readonly<Record<string, (a: number, b: number) => number | boolean>>[] = [
  { "||": (a, b) => a !== 0 || b !== 0 },
  { "&&": (a, b) => a !== 0 && b !== 0 },
  { "|": (a, b) => Number(BigInt(a) | BigInt(b)) },
  { "^": (a, b) => Number(BigInt(a) ^ BigInt(b)) },
  { "&": (a, b) => Number(BigInt(a) & BigInt(b)) },
  { "==": (a, b) => a === b, "!=": (a, b) => a !== b },
  { "<": (a, b) => a < b, ">": (a, b) => a > b, "<=": (a, b) => a <= b, ">=": (a, b) => a >= b },
  { "<<": (a, b) => a * 2 ** b, ">>": (a, b) => Math.floor(a / 2 ** b) },
  { "+": (a, b) => a + b, "-": (a, b) => a - b },
  { "*": (a, b) => a * b, "/": (a, b) => Math.trunc(a / b), "%": (a, b) => a % b },
];
const OPERATIONS = Object.assign({}, ...BINARY) as (typeof BINARY)[number];
const MAX_WORDS = 1000;

export function integerOf(word: string): number | undefined {
  const digits = /^(0x[\da-f]+|0b[01]+|\d+)[ul]*$/i.exec(word)?.[1];
  return digits === undefined ? undefined : Number(digits.replace(/^0(?=\d)/, "0o"));
}

export function formulaOf(words: readonly string[]): Formula {
  let at = 0;
  const fail = (): never => {
    throw new InputError(`"${words.slice(0, 40).join(" ")}" is not an expression of whole numbers and names.`);
  };
  const take = (word: string): boolean => words[at] === word && ++at > 0;
  const operand = (): Formula => {
    let word = words[at++] ?? fail();
    if (word === "+") return operand();
    if (word === "-") return ["-", 0, operand()];
    if (word === "~") return ["-", -1, operand()];
    if (word === "!") return ["==", 0, operand()];
    if (word === "(") return [whole(), take(")") || fail()][0] as Formula;
    while (take("::")) word = `${word.split("::").at(-1)}::${words[at++]}`;
    while (take(".")) word += `.${words[at++]}`;
    return isName(word.split("::")[0]!) ? word : (integerOf(word) ?? fail());
  };
  const binary = (level: number): Formula => {
    if (level === BINARY.length) return operand();
    let left = binary(level + 1);
    while (Object.hasOwn(BINARY[level]!, words[at] ?? "")) left = [words[at++]!, left, binary(level + 1)];
    return left;
  };
  const whole = (): Formula => {
    const condition = binary(0);
    return take("?") ? ["?", condition, whole(), take(":") ? whole() : fail()] : condition;
  };
  const formula = words.length > MAX_WORDS ? fail() : whole();
  return at === words.length ? formula : fail();
}

/** Gives nothing if it hangs on a name that `lookUp` does not know. */
export function evaluate(formula: Formula, lookUp: (name: string) => number | undefined): number | undefined {
  if (typeof formula !== "object") return typeof formula === "number" ? formula : lookUp(formula);
  const [operator, ...operands] = formula;
  const [a, b, c] = operands.map((operand) => evaluate(operand, lookUp));
  if (operator === "?") return a === undefined ? undefined : a ? b : c;
  if (operator === "&&" && (a === 0 || b === 0)) return 0;
  if (operator === "||" && (a || b)) return 1;
  const value = a === undefined || b === undefined ? Number.NaN : Number(OPERATIONS[operator]!(a, b));
  return Number.isFinite(value) ? value : undefined;
}

export function namesIn(formula: Formula): string[] {
  if (typeof formula !== "object") return typeof formula === "string" ? [formula] : [];
  return formula.slice(1).flatMap(namesIn);
}

/** Puts in the value or formula of each name that has one. */
export function substituted(formula: Formula, lookUp: (name: string) => Formula | undefined): Formula {
  if (typeof formula !== "object") return typeof formula === "string" ? (lookUp(formula) ?? formula) : formula;
  return [formula[0], ...formula.slice(1).map((operand) => substituted(operand, lookUp))];
}
