import { InputError } from "./input-error.js";
import { didYouMean } from "./suggestion.js";

/** Refuses a misspelt key, which would otherwise be ignored in silence. */
export function requireKnownKeys(place: string, object: unknown, known: readonly string[]): void {
  if (typeof object !== "object" || object === null || Array.isArray(object)) {
    throw new InputError(`${place} must be an object; its keys are ${known.join(", ")}.`);
  }
  const unknown = Object.keys(object).find((key) => !known.includes(key));
  if (unknown === undefined) return;
  const advice = didYouMean(unknown, known) || ` The keys are ${known.join(", ")}.`;
  throw new InputError(`${place} has an unknown key, ${unknown}.${advice}`);
}
