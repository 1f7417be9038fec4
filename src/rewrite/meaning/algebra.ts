// Turns index expressions into polynomials.
import type { Editor } from "../syntax/editor.js";
import { evaluate, type Formula, integerOf } from "../syntax/formula.js";
import { argumentsOf, calleeOf, hasLooseComma, isAddress, type Node, STRUCTS } from "../syntax/tree.js";
import { geometryOf, NAMED_CAST, PURE_INTEGER } from "./builtins.js";
import { type Atom, Polynomial } from "./polynomial.js";
import type { Routine, Variable } from "./routine.js";
import { isIndex, isInteger, isShared } from "./types.js";

const LOADS = ["subscript_expression", "pointer_expression"];
const MAX_INLINING = 8;

/** The polynomials of one function, in terms of what is visible at one of its tokens. */
export class Algebra {
  private readonly definitions = new Map<Variable, Polynomial | undefined>();

  /** `given` has the values of the parameters of a helper that is being inlined. */
  constructor(
    private readonly routine: Routine,
    private readonly at: number,
    private readonly given?: {
      readonly values: ReadonlyMap<Variable, Polynomial>;
      readonly caller: Algebra;
      readonly depth: number;
    },
  ) {}

  /** Gives nothing for an expression that has effects, which must then be evaluated once, as it stands. */
  of(given: Node): Polynomial | undefined {
    const node = given.bare;
    if (!isPure(this.routine, node)) return undefined;
    const polynomial = isInteger(this.routine.typeOf(node)) ? this.opened(node) : undefined;
    return polynomial?.isTame ? polynomial : this.given ? undefined : Polynomial.of(this.atomOf(node));
  }

  /** `variableOf` gives what a name of the formula stands for. */
  ofFormula(formula: Formula, variableOf: (name: string) => Variable | undefined): Polynomial | undefined {
    if (typeof formula === "number") return Polynomial.of(formula);
    if (typeof formula === "string") {
      const [name, ...members] = formula.split(".") as [string, ...string[]];
      const variable = variableOf(name);
      if (this.routine.lookUp(variable?.name ?? name, this.at) !== variable) return undefined;
      const key = [variable ? keyOf(variable) : name, ...members].join(" . ");
      return Polynomial.of({
        key,
        source: [variable?.name ?? name, ...members].join("."),
        variables: variable ? [variable] : [],
      });
    }
    const [a, b] = formula.slice(1).map((operand) => this.ofFormula(operand, variableOf));
    const value = evaluate(formula, () => undefined);
    return value === undefined ? a && b && combined(formula[0], a, b) : Polynomial.of(value);
  }

  /** A value that was worked out where `variable` is declared, if it would still come out the same here. */
  carried(variable: Variable, value: Polynomial | undefined): Polynomial | undefined {
    const { routine, at } = this;
    const isSame = (source: Node): boolean =>
      !readsMemory(routine, source) &&
      source.all("identifier").every((name) => routine.variableOf(name) === routine.lookUp(name.word, at));
    const holds = ({ source, variables }: Atom): boolean =>
      (typeof source === "string" ? variables.length > 0 || this.sees(source) : isSame(source)) &&
      variables.every(
        (each) =>
          each !== variable && routine.lookUp(each.name, at) === each && !routine.isWrittenIn(each, variable.scope),
      );
    return variable.writes.length === 0 && !routine.jumps && value?.atoms.every(holds) ? value : undefined;
  }

  private opened(node: Node): Polynomial | undefined {
    const { routine } = this;
    const geometry = geometryOf(node);
    if (geometry?.axis !== undefined && !this.given)
      return Polynomial.of({ key: `${geometry.query} ${geometry.axis}`, source: node, variables: [] });
    const operand = node.child("argument") ?? node.child("value");
    if (node.is("identifier")) return this.named(node);
    if (node.is("number_literal")) return this.literal(node);
    const isCast = node.is("cast_expression") || (node.is("call_expression") && node.word === "static_cast");
    if (isCast) {
      const value = operand ?? argumentsOf(node)[0]!;
      return isIndex(routine.typeOf(node)) && isInteger(routine.typeOf(value)) ? this.of(value) : undefined;
    }
    // OpenCL defines these only where they are a plain product.
    if (node.is("call_expression") && /^(?:mul|mad)24$/.test(node.word)) {
      const [a, b, c = Polynomial.of(0)] = argumentsOf(node).map((each) => this.of(each) ?? null);
      return a && b && c ? a.times(b).plus(c) : undefined;
    }
    if (node.is("call_expression")) return this.inlined(node);
    if (node.is("unary_expression") && ["+", "-"].includes(node.operator)) {
      const value = this.of(operand!);
      return value && combined(node.operator, Polynomial.of(0), value);
    }
    if (!node.is("binary_expression") || !node.children.every((side) => isInteger(routine.typeOf(side))))
      return undefined;
    const [left, right] = node.children.map((side) => this.of(side));
    return left && right && combined(node.operator, left, right);
  }

  /** A macro that is a plain number keeps its name. */
  private literal(node: Node): Polynomial | undefined {
    const { reading } = this.routine.program;
    const words = this.routine.program.wordsIn(node);
    const size = integerOf(words.at(-1)!);
    const value = size === undefined ? undefined : Polynomial.of(words[0] === "-" ? -size : size);
    const macro = reading.tokens[node.from]!.spelled
      ? undefined
      : reading.expansions.findLast(({ from, to, text }) => from === node.from && to === node.to && /^\w+$/.test(text));
    if (!value || !macro || this.given || reading.redefined.has(macro.text)) return value;
    return Polynomial.of({ key: macro.text, source: macro.text, variables: [], definition: () => value });
  }

  private named(node: Node): Polynomial | undefined {
    const { routine, given } = this;
    const variable = routine.variableOf(node);
    if (!variable) {
      const constant = routine.program.constant(node.word);
      const isScoped = routine.node
        .upTo()
        .some((each) => each.is("template_declaration", "namespace_definition", ...STRUCTS));
      if (readsMemory(routine, node) || (given && (isScoped || !given.caller.sees(node.word)))) return undefined;
      const definition = (): Polynomial | undefined =>
        constant === undefined ? undefined : this.ofFormula(constant, () => undefined);
      return Polynomial.of({ key: node.word, source: node.word, variables: [], definition });
    }
    if (given)
      return variable.writes.length > 0 ? undefined : (given.values.get(variable) ?? this.definitionOf(variable));
    return Polynomial.of({
      key: keyOf(variable),
      source: node,
      variables: [variable],
      definition: () => this.definitionOf(variable),
    });
  }

  /** Whether a name from outside the functions is not hidden here. */
  private sees(name: string): boolean {
    return this.given ? this.given.caller.sees(name) : !this.routine.lookUp(name, this.at);
  }

  private definitionOf(variable: Variable): Polynomial | undefined {
    const { routine, definitions } = this;
    const { value, type } = variable;
    if (!definitions.has(variable)) {
      definitions.set(variable, undefined);
      const isPlain =
        value &&
        isIndex(type) &&
        !type.isReference &&
        !type.qualifiers.includes("static") &&
        isInteger(routine.typeOf(value));
      const polynomial = isPlain ? this.of(value) : undefined;
      definitions.set(variable, this.given ? polynomial : this.carried(variable, polynomial));
    }
    return definitions.get(variable);
  }

  /** A helper that is only declarations and a `return`. */
  private inlined(call: Node): Polynomial | undefined {
    const [helper, other] = this.routine.calledBy(call);
    const [last, depth] = [helper?.body.children.at(-1), (this.given?.depth ?? 0) + 1];
    if (!helper || other || !isIndex(helper.result) || !last?.is("return_statement") || depth > MAX_INLINING)
      return undefined;
    if (!helper.body.children.slice(0, -1).every((each) => each.is("declaration"))) return undefined;
    const values = new Map<Variable, Polynomial>();
    for (const [index, argument] of argumentsOf(call).entries()) {
      const [parameter, value] = [helper.parameters[index], this.of(argument)];
      if (value && isIndex(parameter?.type) && isInteger(this.routine.typeOf(argument))) values.set(parameter!, value);
    }
    return new Algebra(helper, last.from, { values, caller: this, depth }).of(last.children[0]!);
  }

  private atomOf(node: Node): Atom {
    const { routine } = this;
    const variables = node.all("identifier").flatMap((name) => routine.variableOf(name) ?? []);
    const words = routine.program.wordsIn(node).map((word, index) => {
      const variable = variables.find(({ uses }) => uses.some(({ from }) => from === node.from + index));
      return variable ? keyOf(variable) : word;
    });
    return { key: words.join(" "), source: node, variables };
  }
}

export function keyOf({ name, node }: Variable): string {
  return `${name}#${node.from}`;
}

function combined(operator: string, a: Polynomial, b: Polynomial): Polynomial | undefined {
  if (operator === "+" || operator === "-") return a.plus(b, operator === "+" ? 1 : -1);
  if (operator === "<<" && b.isConstant && b.offset >= 0) return a.times(Polynomial.of(2 ** b.offset));
  return operator === "*" ? a.times(b) : undefined;
}

/** Whether evaluating it twice, or not at all, changes nothing. */
export function isPure(routine: Routine, node: Node): boolean {
  const isPureCall = (caller: Routine, call: Node): boolean =>
    !!geometryOf(call) ||
    PURE_INTEGER.test(call.word) ||
    NAMED_CAST.test(call.word) ||
    calleeOf(call).is("primitive_type") ||
    caller.calledBy(call).length > 0;
  const isLocal = (owner: Routine, change: Node): boolean =>
    owner.variables.some(
      ({ writes, type }) => writes.includes(change) && !type.isReference && !type.qualifiers.includes("static"),
    );
  const changesOf = (part: Node): Node[] => part.all("assignment_expression", "update_expression");
  return (
    changesOf(node).length === 0 &&
    node.all("call_expression").every((call) => isPureCall(routine, call)) &&
    routine
      .reachedFrom(node)
      .every(
        (helper) =>
          changesOf(helper.body).every((change) => isLocal(helper, change)) &&
          helper.body.all("call_expression").every((call) => isPureCall(helper, call)),
      )
  );
}

/** Whether its value hangs on more than the private variables that it names. */
export function readsMemory(routine: Routine, node: Node): boolean {
  const reads = (owner: Routine, part: Node): boolean =>
    part.all().some((each) => {
      const variable = owner.variableOf(each);
      if (variable) return variable.type.isReference || (isShared(variable.type) && variable.type.pointers === 0);
      if (each.is("identifier"))
        return owner.program.globals.has(each.word) && owner.program.constant(each.word) === undefined;
      return (each.is(...LOADS) && !isAddress(each)) || each.operator === "->";
    });
  return reads(routine, node) || routine.reachedFrom(node).some((helper) => reads(helper, helper.body));
}

/** As C, with the edits inside its atoms. */
export function textOf(polynomial: Polynomial, editor: Editor): string {
  const [only, ...others] = polynomial.terms;
  const isAlone = others.length === 0 && only?.coefficient === 1 && only.atoms.length === 1;
  return polynomial.text(({ source }) => {
    if (typeof source === "string") return source;
    const isTight = source.is("identifier", "call_expression", "subscript_expression", "field_expression");
    return (isTight || (isAlone && !source.is("subscript_argument_list"))) && !hasLooseComma(source)
      ? editor.text(source)
      : `(${editor.text(source)})`;
  });
}
