import { InputError } from "../errors/input-error.js";
import type { Goal } from "../problem/goal.js";
import type { Recording } from "../problem/recording.js";
import type { Result } from "../problem/result.js";
import type { Parameter } from "../space/parameter.js";

type HasParameters = { readonly parameters: readonly Parameter[] };

const NAMES_SHOWN = 4;

/** Whether earlier results can say anything about a space. */
export function isRelated(prior: HasParameters, { parameters }: HasParameters): boolean {
  const names = new Set(prior.parameters.map(({ name }) => name));
  return parameters.some(({ name }) => names.has(name));
}

/** Refuses a prior that is of no use in any of the spaces, since it was surely given by mistake. */
export function requireRelated(label: string, prior: HasParameters, spaces: readonly HasParameters[]): void {
  if (spaces.some((space) => isRelated(prior, space))) return;
  const contrast = `it has ${namesOf(prior)}, and the search has ${namesOf(spaces[0]!)}`;
  throw new InputError(`prior ${label} has no parameter in common with the search: ${contrast}.`);
}

function namesOf({ parameters }: HasParameters): string {
  const names = parameters.slice(0, NAMES_SHOWN).map(({ name }) => name);
  return [...names, ...(parameters.length > NAMES_SHOWN ? ["..."] : [])].join(", ") || "none";
}

/** Error carries over to other devices and inputs, so what was fast there by being too far off is no guide. */
export function withinErrorLimit(prior: Recording, { limits }: Goal): Recording {
  const { max } = limits.error ?? {};
  if (max === undefined) return prior;
  const judged = (result: Result): Result =>
    (result.metrics?.error ?? 0) > max ? { ...result, status: "wrong-result", timeMs: null } : result;
  return { ...prior, results: prior.results.map(judged) };
}
