import { abridged, InputError } from "../../../errors/input-error.js";
import { requireKnownKeys } from "../../../errors/known-keys.js";

/** What an option may be. */
export interface Rule {
  /** Completes "it must be ...". */
  readonly expected: string;
  accepts(value: unknown): boolean;
}

export function oneOf(...choices: readonly (string | boolean)[]): Rule {
  return { expected: choices.join(" or "), accepts: (value) => choices.some((choice) => choice === value) };
}

export function numberWhere(expected: string, test: (value: number) => boolean): Rule {
  return { expected, accepts: (value) => Number.isFinite(value) && test(value as number) };
}

export function wholeNumber(least: number, most: number = 10_000): Rule {
  const expected = `a whole number from ${least} to ${most}`;
  return numberWhere(expected, (value) => Number.isInteger(value) && value >= least && value <= most);
}

export function between(least: number, most: number): Rule {
  return numberWhere(`a number from ${least} to ${most}`, (value) => value >= least && value <= most);
}

export const FRACTION: Rule = between(0, 1);
export const POSITIVE: Rule = numberWhere("a number above 0", (value) => value > 0);

/** Refuses an option that is unknown or breaks its rule. `undefined` stands for the default. */
export function requireOptions<Options extends object>(
  strategy: string,
  options: Options,
  rules: Readonly<Record<keyof Options, Rule>>,
): void {
  requireKnownKeys(`the options object of ${strategy}`, options, Object.keys(rules));
  for (const [name, value] of Object.entries(options)) {
    const rule = rules[name as keyof Options];
    if (value === undefined || rule.accepts(value)) continue;
    const shown = abridged(typeof value === "string" ? JSON.stringify(value) : String(value));
    throw new InputError(`option ${name} of ${strategy} is ${shown}; it must be ${rule.expected}.`);
  }
}

/**
 * Reads a row of Schoonhoven's tables 5.3 and 5.4, whose columns are budgets of 25, 50, 100, ... 1600 evaluations.
 * The nearest column applies, and each value holds from its own column until the next that is given.
 */
export function byBudget<const Value>(budget: number, row: { 25: Value; [budget: number]: Value }): Value {
  let value = row[25];
  for (let column = 50; column <= 1600 && column <= budget * Math.SQRT2; column *= 2) value = row[column] ?? value;
  return value;
}
