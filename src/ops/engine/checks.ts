// Checks of the options that operations take.
import { InputError } from "../../errors/input-error.js";
import { didYouMean } from "../../errors/suggestion.js";
import { shown } from "./shown.js";

export const BOOLEANS: readonly boolean[] = [true, false];

export function requireWhole(name: string, value: number, least: number, most: number = Infinity): void {
  if (Number.isSafeInteger(value) && value >= least && value <= most) return;
  const range = most === Infinity ? `, ${least} or more` : ` from ${least} to ${most}`;
  throw new InputError(`${name} must be a whole number${range}, not ${shown(value)}.`);
}

/** For a few values, which the message lists. */
export function requireOneOf<T>(name: string, value: T, values: readonly T[]): void {
  if (values.includes(value)) return;
  const words = values.map(shown);
  const advice =
    typeof value === "string"
      ? didYouMean(
          value,
          values.filter((each) => typeof each === "string"),
        )
      : "";
  throw new InputError(
    `${name} must be ${words.slice(0, -1).join(", ")} or ${words.at(-1)}, not ${shown(value)}.${advice}`,
  );
}

/** For many names, which the message lists only if none is near. */
export function requireNamed(name: string, value: string, names: readonly string[]): void {
  if (names.includes(value)) return;
  const advice = didYouMean(String(value), names) || ` It is one of ${names.join(", ")}.`;
  throw new InputError(`${name} cannot be ${shown(value)}.${advice}`);
}
