// Follows pointers into arrays through a function's assignments, whatever their order.
import { argumentsOf, isAddress, type Node } from "../syntax/tree.js";
import { castAround } from "./one-element.js";
import type { Routine, Variable } from "./routine.js";
import { isPointer } from "./types.js";

/** Arrays that are laid out alike, so that a pointer may lead into any of them. */
export interface Family {
  /** For messages and generated names. */
  readonly name: string;
  /** Whether an element is taken apart, so that a reference to one is no better than a pointer. */
  readonly splitsElements: boolean;
}

/** What is known of a pointer where a function begins. */
export interface Seed<F extends Family> {
  readonly family: F;
  /** Whether it points to the start of an array. */
  readonly isWhole: boolean;
}

export interface Pointer<F extends Family> extends Seed<F> {
  /** The variables that begin by pointing to the start of its array. It needs just one, unless it is whole. */
  readonly roots: ReadonlySet<Variable>;
}

export class Pointers<F extends Family> {
  readonly variables = new Map<Variable, Pointer<F>>();

  constructor(
    readonly routine: Routine,
    readonly seeds: ReadonlyMap<Variable, Seed<F>>,
  ) {
    // The first round settles which are whole, on which the roots depend.
    for (const round of [0, 1]) {
      for (const [variable, pointer] of this.variables) this.variables.set(variable, { ...pointer, roots: new Set() });
      for (const [variable, seed] of seeds) this.join(variable, { ...seed, roots: new Set([variable]) }, variable.node);
      for (let grown = true; grown; )
        grown = routine.variables.map((variable) => this.follow(variable, round)).includes(true);
    }
    for (const [variable, { family }] of this.variables) this.requireKnownSources(variable, family);
  }

  /** If an expression is a pointer that is followed. */
  of(given: Node): Pointer<F> | undefined {
    const node = given.bare;
    const inside = (pointer: Pointer<F> | undefined): Pointer<F> | undefined =>
      pointer && { ...pointer, isWhole: false };
    const part = (role: string): Pointer<F> | undefined => this.of(node.child(role)!);
    if (isAddress(node)) return this.elementAt(node.child("argument")!);
    switch (node.type) {
      case "identifier": {
        const variable = this.routine.variableOf(node);
        return variable?.type.isReference ? undefined : variable && this.variables.get(variable);
      }
      case "binary_expression": {
        if (node.operator === "+") return inside(part("left") ?? part("right"));
        return node.operator === "-" && !isPointer(this.routine.typeOf(node.child("right")!))
          ? inside(part("left"))
          : undefined;
      }
      case "update_expression":
        return part("argument");
      case "assignment_expression":
        return part("left");
      case "call_expression":
      case "cast_expression": {
        const operand = node.child("value") ?? argumentsOf(node)[0];
        const to = operand && castAround(this.routine, operand)?.type;
        const isAlike =
          to?.pointers === 1 && to.extents.length === 0 && this.routine.typeOf(operand!)?.name === to.name;
        return isAlike ? this.of(operand!) : undefined;
      }
      case "conditional_expression": {
        const [a, b] = [part("consequence"), part("alternative")];
        if (a && b) return this.joined(a, b, node);
        return isNull(node.child(a ? "alternative" : "consequence")!) ? (a ?? b) : undefined;
      }
      default:
        return undefined;
    }
  }

  /** If an expression is an element of an array that is followed, its address. */
  elementAt(given: Node): Pointer<F> | undefined {
    const node = given.bare;
    const variable = this.routine.variableOf(node);
    if (variable) return variable.type.isReference ? this.variables.get(variable) : undefined;
    const isElement = node.is("subscript_expression") || (node.is("pointer_expression") && !isAddress(node));
    const pointer = isElement ? this.of(node.child("argument")!) : undefined;
    return pointer && { ...pointer, isWhole: false };
  }

  /** The values that a variable is given, and none for a step such as `p += n`. */
  private sourcesOf({ value, writes, type }: Variable): (Node | undefined)[] {
    if (type.extents.length > 0) return [];
    const assigned = type.isReference
      ? []
      : writes.map((write) => (write.operator === "=" ? write.child("right") : undefined));
    const first =
      value?.is("initializer_list", "argument_list") && value.children.length === 1 ? value.children[0] : value;
    return [...(first ? [first] : []), ...assigned];
  }

  /** Gives whether anything new was learnt. */
  private follow(variable: Variable, round: number): boolean {
    const { type, writes } = variable;
    const before = this.variables.get(variable);
    if (type.pointers > 1 || (type.extents.length > 0 && !this.seeds.has(variable))) return false;
    for (const source of this.sourcesOf(variable)) {
      const own = this.variables.get(variable);
      const pointer = source
        ? type.isReference
          ? this.elementAt(source)
          : this.of(source)
        : own && { ...own, isWhole: false };
      if (!pointer || (type.isReference && !pointer.family.splitsElements)) continue;
      const isRoot = round > 0 && own?.isWhole && writes.length === 0;
      this.join(variable, isRoot ? { ...pointer, roots: new Set([variable]) } : pointer, source ?? variable.node);
    }
    const after = this.variables.get(variable);
    return after?.isWhole !== before?.isWhole || after?.roots.size !== before?.roots.size;
  }

  private join(variable: Variable, pointer: Pointer<F>, place: Node): void {
    const known = this.variables.get(variable);
    this.variables.set(variable, known ? this.joined(known, pointer, place) : pointer);
  }

  private joined(a: Pointer<F>, b: Pointer<F>, place: Node): Pointer<F> {
    if (a.family === b.family)
      return { family: a.family, isWhole: a.isWhole && b.isWhole, roots: new Set([...a.roots, ...b.roots]) };
    const reason = `this pointer may lead into ${a.family.name} or ${b.family.name}, whose layouts may differ. Only the arrays of one structure or grid annotation share theirs.`;
    throw this.routine.program.refusal(place, reason);
  }

  private requireKnownSources(variable: Variable, family: F): void {
    const { program } = this.routine;
    const { name, type, isAliased, writes } = variable;
    if (isAliased && !type.isReference && type.extents.length === 0) {
      const lending = writes.find((write) => !write.is("assignment_expression", "update_expression")) ?? writes[0]!;
      throw program.refusal(
        lending,
        `the pointer ${name} itself is lent out here, so ${family.name} cannot be followed.`,
      );
    }
    const stray = this.sourcesOf(variable).find(
      (source) => source && !isNull(source) && !(this.of(source) ?? this.elementAt(source)),
    );
    if (stray)
      throw program.refusal(stray, `${name} may point into ${family.name}, or to this, which keeps its layout.`);
  }
}

export function isNull(node: Node): boolean {
  const { bare } = node;
  if (bare.is("cast_expression")) return isNull(bare.child("value")!);
  return bare.to === bare.from + 1 && /^(?:0|NULL|nullptr)$/.test(bare.word);
}
