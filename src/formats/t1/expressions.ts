import { abridged, InputError, within } from "../../errors/input-error.js";
import type { Configuration, Parameter } from "../../space/parameter.js";
import { type Binding, type Compiled, compileExpression, type Scope } from "../python/compile.js";
import type { Meter } from "../python/meter.js";
import { float, type Py } from "../python/values.js";
import type { Field } from "./field.js";

/** Names an expression in a message: `condition "A < B"`. */
export function subjectOf(role: string, text: string): string {
  return `${role} "${abridged(text)}"`;
}

export function compileNamed(subject: string, text: string, scope: Scope): Compiled {
  try {
    return compileExpression(text, scope);
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${subject} ${error.message}`) : error;
  }
}

/** A field's expression, where a plain JSON number is one too. */
export function compileField(field: Field, scope: Scope): Compiled & { readonly subject: string } {
  const { value } = field;
  if (typeof value === "number" || typeof value === "boolean") {
    return { evaluate: () => value, slots: new Set(), monotone: false, subject: field.path };
  }
  const subject = subjectOf(field.path, field.text());
  return { ...compileNamed(subject, field.text(), scope), subject };
}

export function constantOf(field: Field, scope: Scope): Py {
  const { evaluate, subject } = compileField(field, scope);
  return within(subject, () => evaluate([]));
}

/** The names that a problem's expressions can use. */
export class Names {
  /** Parameters stand for their value in a configuration. */
  readonly varying: Scope;
  /** For what must be the same in every configuration. */
  readonly fixed: Scope;

  constructor(
    private readonly parameters: readonly Parameter[],
    problemSize: Field,
    meter: Meter,
  ) {
    const scopeWith = (bind: (name: string, slot: number) => Binding): Scope & { bindings: Map<string, Binding> } => ({
      meter,
      bindings: new Map(
        parameters.map(({ name, values }, slot) => [
          name,
          { ...(values.length === 1 ? { value: values[0]! } : bind(name, slot)), values },
        ]),
      ),
    });
    const varying = scopeWith((_, slot) => ({ slot }));
    const fixed = scopeWith((name) => ({
      refusal: `must be the same for every configuration, but names ${name}. Use max(${name}).`,
    }));
    if (problemSize.isPresent) {
      const sizes = problemSize.items();
      const constant = sizes.every((size) => compileField(size, varying).slots.size === 0);
      const binding = constant
        ? { value: sizes.map((size) => constantOf(size, fixed)) }
        : { refusal: "names ProblemSize, which here depends on parameters." };
      for (const scope of [varying, fixed]) scope.bindings.set("ProblemSize", binding);
    }
    [this.varying, this.fixed] = [varying, fixed];
  }

  /** A field's expression as a function of the configuration. It reads only the parameters that it names. */
  valueFunction(field: Field): (p: Configuration) => Py {
    const { evaluate, slots, subject } = compileField(field, this.varying);
    const values: Py[] = [];
    return (p) => {
      for (const slot of slots) values[slot] = p[this.parameters[slot]!.name]!;
      return within(subject, () => evaluate(values));
    };
  }

  numberFunction(field: Field): (p: Configuration) => number {
    const value = this.valueFunction(field);
    return (p) => float(value(p));
  }
}
