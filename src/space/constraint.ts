import { InputError } from "../errors/input-error.js";
import { didYouMean } from "../errors/suggestion.js";
import type { Configuration, Parameter, Value } from "./parameter.js";

/** A condition that every configuration of a space meets. */
export interface Constraint {
  /** Names it in messages: `condition "A < B"`. */
  readonly label: string;
  /** 1 at the position of each parameter that it is known to read. Calling `holds` may reveal more. */
  readonly reads: Uint8Array;
  /** Once it fails, it fails for all later values of every parameter, so whole branches can be cut early. */
  readonly monotone?: boolean;
  /** `values` has one value for each parameter, in order. */
  holds(values: readonly Value[]): boolean;
}

/**
 * A constraint from a function. It does not say which parameters it reads, and `||` or `?:` can make that vary,
 * so its argument records every read.
 */
export function functionConstraint(
  label: string,
  parameters: readonly Parameter[],
  test: (configuration: Configuration) => unknown,
): Constraint {
  const reads = new Uint8Array(parameters.length);
  let current: readonly Value[] = [];
  const configuration: Configuration = Object.create(refusingUnknownNames(parameters));
  parameters.forEach(({ name }, position) => {
    const get = (): Value => {
      reads[position] = 1;
      return current[position]!;
    };
    Object.defineProperty(configuration, name, { get, enumerable: true });
  });
  const holds = (values: readonly Value[]): boolean => {
    current = values;
    const verdict = test(configuration);
    if (verdict === undefined || verdict instanceof Promise) throw new InputError("it must return true or false");
    return Boolean(verdict);
  };
  return { label, reads, holds };
}

/** A prototype that turns a misspelt parameter into an error, where JavaScript would give `undefined`. */
export function refusingUnknownNames(parameters: readonly Parameter[]): object {
  const names = parameters.map(({ name }) => name);
  return new Proxy(
    {},
    {
      get(target, name): unknown {
        if (typeof name === "symbol" || name in target || name === "toJSON") return Reflect.get(target, name);
        throw new InputError(`it names ${name}, which is not a parameter.${didYouMean(name, names)}`);
      },
    },
  );
}
