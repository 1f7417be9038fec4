import { InputError } from "../errors/input-error.js";
import type { Recording } from "../problem/recording.js";
import type { Parameter } from "../space/parameter.js";

type HasParameters = { readonly parameters: readonly Parameter[] };

/** Whether earlier results can say anything about a space. */
export function isRelated(prior: HasParameters, { parameters }: HasParameters): boolean {
  const names = new Set(prior.parameters.map(({ name }) => name));
  return parameters.some(({ name }) => names.has(name));
}

export function requireRelated(priors: readonly Recording[], space: HasParameters): void {
  const index = priors.findIndex((prior) => !isRelated(prior, space));
  if (index >= 0) throw new InputError(`prior ${index + 1} ${whyUnrelated(priors[index]!, space)}`);
}

export function whyUnrelated(prior: HasParameters, space: HasParameters): string {
  const names = ({ parameters }: HasParameters): string =>
    parameters.length === 0
      ? "none"
      : parameters
          .slice(0, 4)
          .map(({ name }) => name)
          .join(", ") + (parameters.length > 4 ? ", ..." : "");
  return `has no parameter in common with the search: it has ${names(prior)}, and the search has ${names(space)}.`;
}
