import type { Py } from "./values.js";

/** The part of Python's expressions that we evaluate. */
export type Expression =
  | { readonly kind: "constant"; readonly value: Py }
  | { readonly kind: "name"; readonly name: string }
  | { readonly kind: "unary"; readonly operator: string; readonly operand: Expression }
  | { readonly kind: "binary"; readonly operator: string; readonly left: Expression; readonly right: Expression }
  | { readonly kind: "chain"; readonly operators: readonly string[]; readonly operands: readonly Expression[] }
  | { readonly kind: "conditional"; readonly test: Expression; readonly yes: Expression; readonly no: Expression }
  | { readonly kind: "list"; readonly items: readonly Expression[] }
  | { readonly kind: "comprehension"; readonly item: Expression; readonly clauses: readonly Clause[] }
  | { readonly kind: "call"; readonly name: string; readonly args: readonly Expression[] }
  | { readonly kind: "index"; readonly items: Expression; readonly index: Expression };

/** `for variable in expression`, or without a variable, `if expression`. */
export interface Clause {
  readonly variable: string | undefined;
  readonly expression: Expression;
}

/** An operand, or an operator's symbol. */
export type Term = Expression | string;

const COMPARISONS = ["==", "!=", "<", "<=", ">", ">=", "in", "not in", "is", "is not"];
/** Loosest first. */
const LEVELS = [
  ["or"],
  ["and"],
  ["not"],
  COMPARISONS,
  ["|"],
  ["^"],
  ["&"],
  ["<<", ">>"],
  ["+", "-"],
  ["*", "/", "//", "%"],
  ["sign"],
  ["**"],
];

const levelOf = (symbol: Term | undefined): number => LEVELS.findIndex((level) => level.includes(symbol as string));

/**
 * Groups a run of operands and operators by Python's precedence. The parser's own grouping will not do: it reads
 * `not a and b` as `not (a and b)`, and has no notion of a chain such as `a < b < c`.
 */
export function grouped(terms: readonly Term[]): Expression {
  let next = 0;
  const operand = (): Expression => {
    const term = terms[next++]!;
    if (typeof term !== "string") return term;
    return { kind: "unary", operator: term, operand: above(levelOf(term === "not" ? "not" : "sign")) };
  };
  const above = (floor: number): Expression => {
    let left = operand();
    for (let level = levelOf(terms[next]); level > floor; level = levelOf(terms[next])) {
      const operators: string[] = [];
      const operands = [left];
      do {
        const operator = terms[next++] as string;
        operators.push(operator);
        operands.push(above(operator === "**" ? level - 1 : level));
      } while (LEVELS[level] === COMPARISONS && levelOf(terms[next]) === level);
      left =
        operators.length > 1
          ? { kind: "chain", operators, operands }
          : { kind: "binary", operator: operators[0]!, left, right: operands[1]! };
    }
    return left;
  };
  return above(-1);
}
