import { abridged, InputError } from "../../errors/input-error.js";
import { didYouMean } from "../../errors/suggestion.js";
import { BUILTINS, CONSTANTS } from "./builtins.js";
import { isCap } from "./monotone.js";
import { type Evaluate, numericPath } from "./numeric.js";
import { OPERATORS } from "./operators.js";
import { parseExpression } from "./parse.js";
import type { Clause, Expression } from "./syntax.js";
import { fromBigInt, integer, isList, isTrue, list, numeric, type Py, requireLength } from "./values.js";

/** What a name stands for. `values` is what `max(name)` and its kin range over. */
export type Binding = ({ readonly slot: number } | { readonly value: Py } | { readonly refusal: string }) & {
  readonly values?: readonly Py[];
};

export type Scope = ReadonlyMap<string, Binding>;

export interface Compiled {
  readonly evaluate: Evaluate;
  /** The slots that it reads. */
  readonly slots: ReadonlySet<number>;
  /** See `isCap`. */
  readonly monotone: boolean;
}

/** Items that one evaluation may make or visit. */
const MAX_WORK = 5_000_000;
const OVER_VALUES = new Set(["max", "min", "len", "sum"]);

/**
 * Turns a Python expression into a tree of our own functions. Its text is never run: it can name only what `scope`
 * has, and call only our built-ins. Errors continue a sentence whose subject is the expression.
 */
export function compileExpression(text: string, scope: Scope): Compiled {
  const compiler = new Compiler(scope);
  const expression = parseExpression(text);
  const compile = (part: Expression): Evaluate => {
    compiler.work = 0;
    const evaluate = compiler.compile(part, new Map());
    return (slots) => {
      compiler.work = 0;
      return evaluate(slots);
    };
  };
  const slotOf = (name: string): number | undefined => {
    const binding = scope.get(name);
    return binding && "slot" in binding ? binding.slot : undefined;
  };
  const general = compile(expression);
  const { slots } = compiler;
  const monotone = isCap(expression, (name) => scope.get(name)?.values);
  return { evaluate: slots.size === 0 ? general : numericPath(expression, general, slotOf, compile), slots, monotone };
}

/** The variables of the comprehensions around an expression. */
type Locals = ReadonlyMap<string, { value: Py }>;

class Compiler {
  readonly slots = new Set<number>();
  work: number = 0;
  /** Counts references to anything that varies. A subtree that adds none is constant. */
  private references: number = 0;

  constructor(private readonly scope: Scope) {}

  compile(expression: Expression, locals: Locals): Evaluate {
    const before = this.references;
    const evaluate = this.translate(expression, locals);
    if (this.references > before) return evaluate;
    try {
      const value = evaluate([]);
      return () => value;
    } catch (error) {
      // It may be in a branch that is never taken.
      return () => {
        throw error;
      };
    }
  }

  private translate(expression: Expression, locals: Locals): Evaluate {
    const compile = (part: Expression): Evaluate => this.compile(part, locals);
    switch (expression.kind) {
      case "constant":
        return () => expression.value;
      case "name":
        return this.variable(expression.name, locals);
      case "unary":
        return unary(expression.operator, compile(expression.operand));
      case "binary":
        return this.metered(
          binary(expression.operator, compile(expression.left), this.metered(compile(expression.right))),
        );
      case "chain":
        return chain(expression.operators, expression.operands.map(compile));
      case "conditional": {
        const [test, yes, no] = [expression.test, expression.yes, expression.no].map(compile);
        return (slots) => (isTrue(test!(slots)) ? yes!(slots) : no!(slots));
      }
      case "list": {
        const items = expression.items.map(compile);
        return (slots) => items.map((item) => item(slots));
      }
      case "comprehension":
        return this.comprehension(expression.item, expression.clauses, locals);
      case "call":
        return this.call(expression.name, expression.args, locals);
      case "index":
        return indexed(compile(expression.items), compile(expression.index));
    }
  }

  private variable(name: string, locals: Locals): Evaluate {
    const cell = locals.get(name);
    if (cell) {
      this.references++;
      return () => cell.value;
    }
    const binding = this.scope.get(name) ?? (CONSTANTS.has(name) ? { value: CONSTANTS.get(name)! } : undefined);
    if (!binding)
      throw new InputError(`names ${abridged(name)}, which is not a parameter.${didYouMean(name, this.scope.keys())}`);
    if ("refusal" in binding) throw new InputError(binding.refusal);
    if ("value" in binding) return () => binding.value;
    const { slot } = binding;
    this.references++;
    this.slots.add(slot);
    return (slots) => slots[slot]!;
  }

  private call(name: string, args: readonly Expression[], locals: Locals): Evaluate {
    const builtin = BUILTINS.get(name);
    if (!builtin) {
      throw new InputError(
        `calls ${abridged(name, 40)}, which is not among the functions that are evaluated.${didYouMean(name, BUILTINS.keys())}`,
      );
    }
    const [least, most] = builtin.arity;
    if (args.length < least || args.length > most) throw new InputError(`calls ${name} with ${args.length} arguments.`);
    const [only] = args;
    const named = args.length === 1 && only?.kind === "name" && !locals.has(only.name) && OVER_VALUES.has(name);
    const values = named ? this.scope.get(only.name)?.values : undefined;
    if (values) return () => builtin.call([values]);
    const parts = args.map((argument) => this.metered(this.compile(argument, locals)));
    return this.metered((slots) => builtin.call(parts.map((part) => part(slots))));
  }

  private comprehension(item: Expression, clauses: readonly Clause[], outer: Locals): Evaluate {
    const locals = new Map(outer);
    const steps = clauses.map(({ variable, expression }) => {
      const evaluate = this.compile(expression, new Map(locals));
      const cell: { value: Py } = { value: null };
      if (variable) locals.set(variable, cell);
      return variable ? { evaluate: this.metered(evaluate), cell } : { evaluate };
    });
    const make = this.compile(item, locals);
    return (slots) => {
      const items: Py[] = [];
      const run = (depth: number): void => {
        const step = steps[depth];
        if (!step) requireLength(items.push(make(slots)));
        else if (!step.cell) isTrue(step.evaluate(slots)) && run(depth + 1);
        else for (step.cell.value of list(step.evaluate(slots))) run(depth + 1);
      };
      run(0);
      return items;
    };
  }

  /** Charges for the length of any list that `evaluate` gives. */
  private metered(evaluate: Evaluate): Evaluate {
    return (slots) => {
      const value = evaluate(slots);
      if (isList(value) || typeof value === "string") this.work += value.length;
      if (this.work > MAX_WORK) throw new InputError(`it takes more than ${MAX_WORK} steps.`);
      return value;
    };
  }
}

function unary(operator: string, operand: Evaluate): Evaluate {
  if (operator === "not") return (slots) => !isTrue(operand(slots));
  if (operator === "~") return (slots) => fromBigInt(~integer(operand(slots)));
  const subtract = OPERATORS.get("-")!;
  return operator === "-" ? (slots) => subtract(0, operand(slots)) : (slots) => numeric(operand(slots));
}

function binary(symbol: string, left: Evaluate, right: Evaluate): Evaluate {
  const operator = OPERATORS.get(symbol);
  if (operator) return (slots) => operator(left(slots), right(slots));
  return (slots) => {
    const first = left(slots);
    return isTrue(first) === (symbol === "and") ? right(slots) : first;
  };
}

function chain(symbols: readonly string[], operands: readonly Evaluate[]): Evaluate {
  const comparisons = symbols.map((symbol) => OPERATORS.get(symbol)!);
  return (slots) => {
    let left = operands[0]!(slots);
    return comparisons.every((compare, index) => {
      const previous = left;
      left = operands[index + 1]!(slots);
      return compare(previous, left);
    });
  };
}

function indexed(items: Evaluate, index: Evaluate): Evaluate {
  return (slots) => {
    const [all, at] = [list(items(slots)), Number(integer(index(slots)))];
    if (at >= all.length || at < -all.length) throw new InputError(`index ${at} is outside a list of ${all.length}.`);
    return all.at(at)!;
  };
}
