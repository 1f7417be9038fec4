import { evaluate, type Formula } from "../syntax/formula.js";
import type { Span } from "../syntax/macros.js";
import { MAX_NESTING } from "../syntax/parser.js";
import { argumentsOf, calleeOf, contains, isAddress, isAssigned, type Node } from "../syntax/tree.js";
import { geometryOf, NAMED_CAST, PURE_INTEGER } from "./builtins.js";
import { type Program, parameterListOf } from "./program.js";
import { elementOf, isIndex, isInteger, isPointer, isReadOnly, named, type Type, vectorOf } from "./types.js";

export interface Variable {
  readonly name: string;
  readonly type: Type;
  /** Its name in the declaration. */
  readonly node: Node;
  readonly declaration: Node;
  readonly value: Node | undefined;
  readonly isParameter: boolean;
  /** From its name to the end of its block. */
  readonly scope: Span;
  readonly uses: Node[];
  /** The expressions that change it or a part of it, or let something else do so. */
  readonly writes: Node[];
  /** Whether it can be changed under another name. */
  isAliased: boolean;
}

const SCOPES = ["compound_statement", "for_statement", "for_range_loop", "if_statement", "lambda_expression"];
const routines = new WeakMap<Node, Routine>();

/** A function's definition, with each name tied to its variable. */
export class Routine {
  readonly name: string;
  readonly body: Node;
  readonly result: Type;
  /** With a gap for one that has no name. */
  readonly parameters: (Variable | undefined)[];
  readonly variables: Variable[] = [];
  /** With a `goto`, the order of the text says nothing of the order of events. */
  readonly jumps: boolean;

  private constructor(
    readonly program: Program,
    readonly node: Node,
  ) {
    routines.set(node, this);
    const { name, type } = program.declaredBy(node)[0]!;
    [this.name, this.result, this.body] = [name!.word, type, node.child("body")!];
    const list = parameterListOf(node).children.filter((each) => program.wordsIn(each).join() !== "void");
    this.parameters = list.map((each) => this.declare(each, node, true)[0]);
    for (const each of this.body.all("declaration", "parameter_declaration", "for_range_loop"))
      this.declare(each, each.upTo().find((outer) => outer.is(...SCOPES))!, false);
    this.jumps = this.body.all("goto_statement").length > 0;
    for (const use of this.body.all("identifier")) this.noteUse(use);
  }

  /** Refuses a function that was not understood in full. */
  static of(program: Program, definition: Node): Routine {
    const [fault] = routines.has(definition) ? [] : definition.all("ERROR", "TOO_DEEP");
    if (!fault) return routines.get(definition) ?? new Routine(program, definition);
    if (fault.is("TOO_DEEP")) throw program.refusal(fault, `this nests deeper than the limit of ${MAX_NESTING}.`);
    const near = program.wordsIn({ from: Math.max(0, fault.from - 2), to: fault.from + 3 }).join(" ");
    throw program.refusal(fault, `cannot parse the code near "${near}". If a macro is missing, define it with -D.`);
  }

  /** What a name means at a token. */
  lookUp(name: string, at: number): Variable | undefined {
    return this.variables.findLast(({ name: own, scope }) => own === name && scope.from <= at && at < scope.to);
  }

  variableOf(node: Node | undefined): Variable | undefined {
    return node?.is("identifier") ? this.lookUp(node.word, node.from) : undefined;
  }

  /** An expression with its constants put in, if it names no other variable. */
  formulaOf(node: Node): Formula | undefined {
    const words = this.program.wordsIn(node).flatMap((word, at) => {
      const variable = this.lookUp(word, node.from + at);
      if (!variable) return word;
      const { value, writes, type, isParameter } = variable;
      const isConstant = value && value.to <= node.from && !isParameter && writes.length === 0 && isIndex(type);
      const formula = isConstant ? this.formulaOf(value) : undefined;
      return (formula === undefined ? undefined : evaluate(formula, () => undefined))?.toString() ?? "?";
    });
    return this.program.formula(words);
  }

  isWrittenIn(variable: Variable, span: Span): boolean {
    return variable.isAliased || variable.writes.some((write) => contains(span, write));
  }

  /** Whether an expression names a variable that is written in the span. */
  isChangedIn(expression: Node, span: Span): boolean {
    return expression.all("identifier").some((name) => {
      const variable = this.variableOf(name);
      return variable !== undefined && this.isWrittenIn(variable, span);
    });
  }

  /** The file's functions that a call may mean. */
  calledBy(call: Node): Routine[] {
    const callee = calleeOf(call);
    const name = callee.is("field_expression") ? callee.child("field")!.word : callee.word;
    if (!callee.is("identifier", "field_expression") || this.variableOf(callee)) return [];
    const definitions = (this.program.functions.get(name) ?? []).filter((each) => each.is("function_definition"));
    const all = definitions.map((definition) => Routine.of(this.program, definition));
    const fitting = all.filter(({ parameters }) => parameters.length === argumentsOf(call).length);
    return fitting.length > 0 ? fitting : all;
  }

  /** The declarator of the lambda that a call means, if one of its variables holds that. */
  lambdaCalledBy(call: Node): Node | undefined {
    const callee = calleeOf(call).bare;
    const lambda = this.variableOf(callee)?.value ?? callee;
    return lambda.is("lambda_expression") ? lambda.child("declarator") : undefined;
  }

  /** The functions that a part of it calls, and those that they call. */
  reachedFrom(node: Node): Routine[] {
    const callees = (routine: Routine, part: Node): Routine[] =>
      part.all("call_expression").flatMap((call) => routine.calledBy(call));
    const reached = new Set(callees(this, node));
    for (const routine of reached) for (const next of callees(routine, routine.body)) reached.add(next);
    return [...reached];
  }

  /** The first name that matches, in a part of it or in what that calls. */
  find(pattern: RegExp, node: Node): Span | undefined {
    for (const { from, to } of [node, ...this.reachedFrom(node).map(({ body }) => body)]) {
      const index = this.program.wordsIn({ from, to }).findIndex((word) => pattern.test(word));
      if (index >= 0) return { from: from + index, to: from + index + 1 };
    }
    return undefined;
  }

  /** The references that an expression is bound to. */
  referencesTo(node: Node): Variable[] {
    const { parent } = node.bracketed;
    const declared = this.variables.filter(
      ({ value }) => value === node.bracketed || (value === parent && value?.is("initializer_list", "argument_list")),
    );
    const call = parent?.is("argument_list") && parent.parent!.is("call_expression") ? parent.parent : undefined;
    const taken = call
      ? this.calledBy(call).map(({ parameters }) => parameters[parent!.children.indexOf(node.bracketed)])
      : [];
    const own =
      call && this.lambdaCalledBy(call)?.all("parameter_declaration")[parent!.children.indexOf(node.bracketed)];
    return [...declared, ...taken, this.variables.find(({ declaration }) => declaration === own)].filter(
      (each) => each?.type.isReference,
    ) as Variable[];
  }

  /** As far as it can tell. A name that the file does not declare is taken for a macro with a whole number. */
  typeOf(given: Node): Type | undefined {
    const { program } = this;
    const node = given.bare;
    const part = (role: string): Type | undefined => node.child(role) && this.typeOf(node.child(role)!);
    const common = (...types: (Type | undefined)[]): Type | undefined =>
      types.find(isPointer) ?? (types.every(isInteger) ? named("int") : undefined);
    if (geometryOf(node) || node.is("sizeof_expression")) return named("int");
    switch (node.type) {
      case "number_literal":
        return named(/^[-+]?(?:0x[\da-f]+|\d+)[ul]*$/i.test(program.wordsIn(node).join("")) ? "int" : "float");
      case "identifier":
        return (
          this.variableOf(node)?.type ??
          program.globals.get(node.word) ??
          named(/_F$|^M_|^(?:FLT|DBL)_/.test(node.word) ? "float" : "int")
        );
      case "cast_expression":
        return program.declaredBy(node.child("type")!)[0]!.type;
      case "subscript_expression":
      case "pointer_expression": {
        const type = part("argument");
        return type && (isAddress(node) ? { ...type, pointers: type.pointers + 1 } : elementOf(type));
      }
      case "field_expression": {
        const [{ name = "", struct } = {}, field] = [part("argument"), node.child("field")!.word];
        if (struct) return program.membersOf(struct).find((member) => member.name?.word === field)?.type;
        return field.length === 1 ? named(vectorOf(name)?.part ?? "") : undefined;
      }
      case "binary_expression": {
        const sides = [part("left"), part("right")];
        return /^(?:[<>=!]=?|&&|\|\|)$/.test(node.operator) || sides.every(isPointer) ? named("int") : common(...sides);
      }
      case "conditional_expression":
        return common(part("consequence"), part("alternative"));
      case "unary_expression":
      case "update_expression":
        return part("argument");
      case "assignment_expression":
        return part("left");
      case "call_expression":
        if (NAMED_CAST.test(node.word)) return program.declaredBy(node.all("type_descriptor")[0]!)[0]!.type;
        if (PURE_INTEGER.test(node.word)) return common(...argumentsOf(node).map((each) => this.typeOf(each)));
        return calleeOf(node).is("primitive_type") ? named(node.word) : this.calledBy(node)[0]?.result;
      default:
        return undefined;
    }
  }

  /** The largest expression that is still a part of what `node` names: `s.v[2]` for `s`, but not `p[2]` for `p`. */
  partAround(node: Node): Node {
    const { parent, role } = node.bracketed;
    if (role !== "argument") return node.bracketed;
    const isMember = parent!.is("field_expression") && parent!.operator === ".";
    const isElement = parent!.is("subscript_expression") && this.holdsElements(node);
    return isMember || isElement ? this.partAround(parent!) : node.bracketed;
  }

  /** Whether it is an array, a vector or a class, rather than a pointer. */
  holdsElements(node: Node): boolean {
    const type = this.typeOf(node);
    return type === undefined || type.extents.length > 0 || type.pointers === 0;
  }

  private declare(declaration: Node, block: Node, isParameter: boolean): Variable[] {
    const declared = this.program.declaredBy(declaration).flatMap(({ name: node, type: given, value }) => {
      if (!node) return [];
      const decays = isParameter && given.extents.length > 0 && given.pointers === 0 && !given.isReference;
      const deduced = given.name === "auto" && given.pointers === 0 && value ? this.typeOf(value) : undefined;
      const own = isInteger(deduced) ? { ...given, name: deduced!.name } : given;
      const type = decays ? { ...own, pointers: 1, extents: own.extents.slice(1) } : own;
      const scope = { from: node.from, to: block.to };
      return {
        name: node.word,
        type,
        node,
        declaration,
        value,
        isParameter,
        scope,
        uses: [],
        writes: [],
        isAliased: false,
      };
    });
    this.variables.push(...declared);
    return declared;
  }

  private noteUse(use: Node): void {
    const variable = this.variableOf(use);
    if (!variable || variable.node === use) return;
    variable.uses.push(use);
    const part = this.partAround(use);
    const { parent } = part;
    const isLent =
      isAddress(parent) ||
      (!!this.typeOf(part)?.extents.length && !parent!.is("sizeof_expression")) ||
      this.referencesTo(part).some(({ type }) => !isReadOnly(type) || isPointer(type)) ||
      part.role === "function" ||
      parent!.is("gnu_asm_output_operand");
    if (isAssigned(part) || isLent) variable.writes.push(parent!);
    const inLambda = use.upTo().some((each) => each.is("lambda_expression") && !contains(each, variable.node));
    variable.isAliased ||= isLent || (isAssigned(part) && inLambda);
  }
}
