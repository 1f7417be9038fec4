import { floorDivide, modulo, OPERATORS } from "./operators.js";
import { isTrue, type Py } from "./values.js";

/** Computes a value from the values of the variables. */
export type Evaluate = (slots: readonly Py[]) => Py;

const MAX = Number.MAX_SAFE_INTEGER;

/**
 * `left operator right`. Building a space evaluates conditions millions of times, so each common operator has its own
 * function with the case of two plain numbers written out, which the JIT cannot do for a shared one.
 */
export function operation(operator: string, left: Evaluate, right: Evaluate): Evaluate {
  const general = OPERATORS.get(operator)!;
  switch (operator) {
    case "and":
      return (slots) => {
        const a = left(slots);
        return isTrue(a) ? right(slots) : a;
      };
    case "or":
      return (slots) => {
        const a = left(slots);
        return isTrue(a) ? a : right(slots);
      };
    case "+":
      return (slots) => {
        const a = left(slots);
        const b = right(slots);
        return typeof a === "number" && typeof b === "number" && Math.abs(a + b) <= MAX ? a + b : general(a, b);
      };
    case "*":
      return (slots) => {
        const a = left(slots);
        const b = right(slots);
        return typeof a === "number" && typeof b === "number" && Math.abs(a * b) <= MAX ? a * b : general(a, b);
      };
    case "%":
    case "//": {
      const divide = operator === "%" ? modulo : floorDivide;
      return (slots) => {
        const a = left(slots);
        const b = right(slots);
        return typeof a === "number" && typeof b === "number" ? divide(a, b) : general(a, b);
      };
    }
    default:
      return (slots) => general(left(slots), right(slots));
  }
}
