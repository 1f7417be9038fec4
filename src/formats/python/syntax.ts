import { InputError } from "../../errors/input-error.js";
import type { Py } from "./values.js";

export const MAX_DEPTH: number = 200;

export function tooDeep(): InputError {
  return new InputError(`is nested more than ${MAX_DEPTH} deep.`);
}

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
