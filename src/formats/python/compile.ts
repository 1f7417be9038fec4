import { abridged, InputError } from "../../errors/input-error.js";
import { didYouMean } from "../../errors/suggestion.js";
import { BUILTINS, CONSTANTS } from "./builtins.js";
import { Exhausted, type Meter } from "./meter.js";
import { isCap } from "./monotone.js";
import { type Evaluate, numericPath } from "./numeric.js";
import { OPERATORS } from "./operators.js";
import { parseExpression } from "./parse.js";
import { type Clause, type Expression, MAX_DEPTH, tooDeep } from "./syntax.js";
import { fromBigInt, integer, isList, isTrue, list, numeric, type Py, requireLength } from "./values.js";

/** What a name stands for. `values` is what `max(name)` and its kin range over. */
export type Binding = ({ readonly slot: number } | { readonly value: Py } | { readonly refusal: string }) & {
  readonly values?: readonly Py[];
};

export interface Scope {
  readonly bindings: ReadonlyMap<string, Binding>;
  readonly meter: Meter;
}

export interface Compiled {
  readonly evaluate: Evaluate;
  /** The slots that it reads. */
  readonly slots: ReadonlySet<number>;
  /** See `isCap`. */
  readonly monotone: boolean;
}

const CHEAP_STEPS = 200;
const OVER_VALUES = new Set(["max", "min", "len", "sum"]);

/**
 * Turns a Python expression into a tree of our own functions. Its text is never run: it can name only what `scope`
 * has, and call only our built-ins. Errors continue a sentence whose subject is the expression.
 */
export function compileExpression(text: string, { bindings, meter }: Scope): Compiled {
  const compiler = new Compiler(bindings, meter);
  const expression = parseExpression(text);
  const whole = compiler.compile(expression, new Map());
  const general: Evaluate = (slots) => {
    meter.begin();
    return whole(slots);
  };
  /** The fast path computes both sides of every branch, so it gives up on a part that has once been costly. Others are free. */
  const compilePart = (part: Expression): Evaluate => {
    const evaluate = compiler.compile(part, new Map());
    let isCostly = false;
    return (slots) => {
      if (isCostly) return null;
      const before = meter.left;
      try {
        return evaluate(slots);
      } finally {
        isCostly = before - meter.left > CHEAP_STEPS;
        if (!isCostly) meter.left = before;
      }
    };
  };
  const slotOf = (name: string): number | undefined => {
    const binding = bindings.get(name);
    return binding && "slot" in binding ? binding.slot : undefined;
  };
  const { slots } = compiler;
  const monotone = isCap(expression, (name) => bindings.get(name)?.values);
  const evaluate = slots.size === 0 ? general : numericPath(expression, general, slotOf, compilePart);
  return { evaluate, slots, monotone };
}

/** The variables of the comprehensions around an expression. */
type Locals = ReadonlyMap<string, Cell>;

interface Cell {
  value: Py;
  references: number;
}

class Compiler {
  readonly slots = new Set<number>();
  /** Counts references to anything that varies. A subtree that adds none is constant. */
  private references: number = 0;
  /** Counts the nodes that are left once constants are folded. */
  private nodes: number = 0;
  private depth: number = 0;
  private readonly constants = new Map<Expression, Py>();

  constructor(
    private readonly scope: Scope["bindings"],
    private readonly meter: Meter,
  ) {}

  compile(expression: Expression, locals: Locals): Evaluate {
    const known = this.constants.get(expression);
    if (known !== undefined) return () => known;
    const { references, nodes } = this;
    // The parser's count misses what grows to the left, as in ((a + b) + c) + d.
    if (++this.depth > MAX_DEPTH) throw tooDeep();
    const evaluate = this.translate(expression, locals);
    this.depth--;
    this.nodes++;
    if (this.references > references) return evaluate;
    this.nodes = nodes + 1;
    try {
      const value = evaluate([]);
      this.constants.set(expression, value);
      return () => value;
    } catch (error) {
      if (error instanceof Exhausted) throw new InputError(Exhausted.predicate);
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
        return this.binary(expression.operator, compile(expression.left), compile(expression.right), expression.right);
      case "chain":
        return chain(
          expression.operators,
          expression.operands.map((operand) => this.metered(compile(operand))),
        );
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

  private binary(symbol: string, left: Evaluate, right: Evaluate, rightSide: Expression): Evaluate {
    const general = this.metered(binary(symbol, left, this.metered(right)));
    const items = symbol === "in" || symbol === "not in" ? this.constants.get(rightSide) : undefined;
    if (!items || !isList(items) || !items.every(isKey)) return general;
    const members = new Set(items);
    return (slots) => {
      const item = left(slots);
      const found = isKey(item) ? members.has(item) : OPERATORS.get("in")!(item, this.metered(right)(slots));
      return found === (symbol === "in");
    };
  }

  private variable(name: string, locals: Locals): Evaluate {
    const cell = locals.get(name);
    if (cell) {
      this.references++;
      cell.references++;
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
    const parts = (values ? [() => values] : args.map((each) => this.compile(each, locals))).map((part) =>
      this.metered(part),
    );
    const evaluate: Evaluate = (slots) => builtin.call(parts.map((part) => part(slots)));
    // Any other result is no larger than the arguments, which are paid for.
    return name === "range" ? this.metered(evaluate) : evaluate;
  }

  private comprehension(item: Expression, clauses: readonly Clause[], outer: Locals): Evaluate {
    const locals = new Map(outer);
    const priced = (expression: Expression): Evaluate => {
      const before = this.nodes;
      const evaluate = this.compile(expression, new Map(locals));
      const price = this.nodes - before;
      return (slots) => {
        this.meter.spend(price);
        return evaluate(slots);
      };
    };
    const steps = clauses.map(({ variable, expression }) => {
      const evaluate = priced(expression);
      const cell: Cell = { value: null, references: 0 };
      if (variable) locals.set(variable, cell);
      return variable ? { evaluate: this.metered(evaluate), cell } : { evaluate };
    });
    const make = priced(item);
    // Its own variables do not make it vary.
    for (const { cell } of steps) this.references -= cell?.references ?? 0;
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

  /** Charges for the size of what `evaluate` gives. */
  private metered(evaluate: Evaluate): Evaluate {
    return (slots) => {
      const value = evaluate(slots);
      if (typeof value !== "number") this.meter.spendOn(value);
      return value;
    };
  }
}

/** Whether a Set finds the value wherever Python would. */
function isKey(value: Py): boolean {
  return (
    typeof value === "string" || Math.abs(typeof value === "number" ? value : Number.NaN) <= Number.MAX_SAFE_INTEGER
  );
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
