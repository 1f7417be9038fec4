import type { Expression } from "./syntax.js";

/**
 * Whether a condition caps a quantity that never falls as any parameter moves on through its list, as in
 * `TILE_X * TILE_Y * 4 <= 49152`. Most limits on a resource have this form.
 */
export function isCap(expression: Expression, valuesOf: (name: string) => readonly unknown[] | undefined): boolean {
  if (expression.kind !== "binary" || !/^[<>]=?$/.test(expression.operator)) return false;
  const { operator, left, right } = expression;
  const [quantity, cap] = operator.startsWith("<") ? [left, right] : [right, left];
  /** Whether a part is a sum or product of numbers, none negative, and of parameters whose values pass `test`. */
  const builtFrom = (part: Expression, test: (values: readonly unknown[]) => boolean): boolean => {
    if (part.kind === "constant") return rising([part.value]);
    if (part.kind === "name") return test(valuesOf(part.name) ?? [null]);
    return (
      part.kind === "binary" &&
      /^[+*]$/.test(part.operator) &&
      builtFrom(part.left, test) &&
      builtFrom(part.right, test)
    );
  };
  return builtFrom(quantity, rising) && builtFrom(cap, (values) => values.length === 1 && rising(values));
}

/** A list may be long, and be named many times. */
const verdicts = new WeakMap<readonly unknown[], boolean>();

function rising(values: readonly unknown[]): boolean {
  const verdict =
    verdicts.get(values) ??
    values.every((value, index) => typeof value === "number" && value >= ((values[index - 1] as number) ?? 0));
  verdicts.set(values, verdict);
  return verdict;
}
