import type { Span } from "./macros.js";

/** A part of a program, under the names of tree-sitter's grammar. */
export class Node implements Span {
  readonly children: Node[] = [];
  /** Of an expression that has one, such as "+=". */
  operator: string = "";

  constructor(
    readonly type: string,
    readonly from: number,
    readonly to: number,
    readonly parent: Node | undefined,
    /** What it is to its parent, such as "left" or "body". */
    readonly role: string | undefined,
    /** The text of its first token. */
    readonly word: string,
  ) {}

  child(role: string): Node | undefined {
    return this.children.find((child) => child.role === role);
  }

  is(...types: readonly string[]): boolean {
    return types.includes(this.type);
  }

  /** Itself and all below it, in the order of the text. */
  all(...types: readonly string[]): Node[] {
    const found: Node[] = [];
    for (const stack: Node[] = [this]; stack.length > 0; ) {
      const node = stack.pop()!;
      if (types.length === 0 || types.includes(node.type)) found.push(node);
      for (let index = node.children.length - 1; index >= 0; index--) stack.push(node.children[index]!);
    }
    return found;
  }

  /** Itself and those above it, innermost first, up to but without `limit`. */
  upTo(limit?: Node): Node[] {
    const nodes: Node[] = [];
    for (let node: Node | undefined = this; node && node !== limit; node = node.parent) nodes.push(node);
    return nodes;
  }

  /** Without the brackets around it. */
  get bare(): Node {
    return this.is("parenthesized_expression", "condition_clause") && this.children.length === 1
      ? this.children[0]!.bare
      : this;
  }

  /** With all the brackets around it. */
  get bracketed(): Node {
    return this.parent?.is("parenthesized_expression") ? this.parent.bracketed : this;
  }
}

export const LOOPS: readonly string[] = ["for_statement", "while_statement", "do_statement", "for_range_loop"];

export const STRUCTS: readonly string[] = ["struct_specifier", "class_specifier"];

export function contains(outer: Span, inner: Span): boolean {
  return outer.from <= inner.from && inner.to <= outer.to;
}

export function tokenAt(index: number): Span {
  return { from: index, to: index + 1 };
}

/** The index of `a[index]`. */
export function indexOf(subscript: Node): Node {
  const list = subscript.child("indices")!;
  return list.children.length === 1 ? list.children[0]! : list;
}

export function argumentsOf(call: Node): readonly Node[] {
  return call.child("arguments")?.children ?? [];
}

/** The name that is called, without a namespace or a template's arguments. */
export function calleeOf(call: Node): Node {
  let callee = call.child("function")!;
  while (callee.is("template_function", "qualified_identifier")) callee = callee.child("name")!;
  return callee;
}

/** Whether it may have a comma that would end a macro's argument. */
export function hasLooseComma(node: Node): boolean {
  return node.is("comma_expression") || node.all("template_argument_list").some(({ children }) => children.length > 1);
}

/** Whether `node` is `&operand`. */
export function isAddress(node: Node | undefined): boolean {
  return node?.type === "pointer_expression" && node.operator === "&";
}

/** The loop or switch that a `break` or `continue` belongs to. */
export function targetOf(jump: Node): Node | undefined {
  return jump.upTo().find((node) => node.is(...LOOPS) || (jump.is("break_statement") && node.is("switch_statement")));
}

/** The conditions that decide whether `node` is evaluated, innermost first, as far out as `limit`. */
export function conditionsOf(node: Node, limit: Node): Node[] {
  return node.upTo(limit).flatMap(({ role, parent }) => {
    if (role === "right" && ["&&", "||"].includes(parent!.operator)) return parent!.child("left")!;
    const isGoverned = role !== undefined && ["consequence", "alternative", "body", "update"].includes(role);
    if (!isGoverned || !parent!.is(...LOOPS, "if_statement", "switch_statement", "conditional_expression")) return [];
    return parent!.child("condition") ?? parent!;
  });
}

/** Whether it is what an assignment, `++` or `--` changes. */
export function isAssigned({ parent, role }: Node): boolean {
  return parent!.is("update_expression") || (parent!.is("assignment_expression") && role === "left");
}

/** Whether `node` may run before `other`: it comes first, or both are in one loop. */
export function mayPrecede(node: Node, other: Node): boolean {
  return node.from < other.from || node.upTo().some((each) => each.is(...LOOPS) && contains(each, other));
}
