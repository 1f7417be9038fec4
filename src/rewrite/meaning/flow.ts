import { argumentsOf, calleeOf, indexOf, isAddress, isAssigned, type Node, tokenAt } from "../syntax/tree.js";
import { Refusal } from "../syntax/unit.js";
import { CACHED_LOAD } from "./builtins.js";
import { castAround, reachesOne } from "./one-element.js";
import { type Family, isNull, type Pointer, Pointers, type Seed } from "./pointers.js";
import { isLeaked } from "./references.js";
import type { Routine, Variable } from "./routine.js";
import { isReadOnly } from "./types.js";

/** One place where an element is touched. */
export interface Access<F extends Family> {
  /**
   * - `element`: the node is `p[i]` or `*p`.
   * - `arrow`: it is the `p` of `p->x`.
   * - `reference`: it is a reference's name.
   * - `address`: it is a pointer that reaches one element, such as an atomic's.
   */
  readonly form: "element" | "arrow" | "reference" | "address";
  readonly node: Node;
  /** The pointer or reference that it goes through, and the `i` of `p[i]`. */
  readonly through: Node;
  readonly index: Node | undefined;
  readonly pointer: Pointer<F>;
  /** With the members that are taken of it. */
  readonly part: Node;
  /** `lent` is by address or reference, and may be either of the others. */
  readonly kind: "load" | "store" | "update" | "lent";
}

/** A call that hands a helper some of the pointers. */
export interface Handover<F extends Family> {
  readonly call: Node;
  readonly flow: Flow<F>;
  /** By the argument's position. */
  readonly pointers: ReadonlyMap<number, Pointer<F>>;
}

const COMPARISON = /^(?:[<>]=?|[=!]=|-)$/;

/** All that a function does with some arrays. It refuses any use that it cannot account for. */
export class Flow<F extends Family> extends Pointers<F> {
  readonly accesses: Access<F>[] = [];
  readonly handovers: Handover<F>[] = [];
  /** Tells the flows of one function apart. */
  readonly key: string;
  private readonly handed = new Map<Node, Map<number, Pointer<F>>>();

  /** `known` has the flows that were worked out for other calls. */
  constructor(
    routine: Routine,
    seeds: ReadonlyMap<Variable, Seed<F>>,
    private readonly known: Flow<F>[] = [],
  ) {
    super(routine, seeds);
    this.key = keyOf(seeds);
    known.push(this);
    for (const [variable, { family }] of this.variables) {
      this.requireParsed(variable, family);
      for (const use of variable.uses.filter((each) => !isUnevaluated(each))) {
        if (variable.type.isReference) this.takeElement("reference", use, use, undefined);
        else this.takePointer(use);
      }
    }
    this.accesses.sort((a, b) => a.node.from - b.node.from);
    for (const [call, pointers] of this.handed)
      this.handovers.push({ call, pointers, flow: this.flowInto(call, pointers) });
  }

  /** Whether it, or a helper that it hands them to, may write to the arrays. */
  writes(seen: Set<Flow<F>> = new Set()): boolean {
    if (seen.has(this)) return false;
    seen.add(this);
    return this.accesses.some(({ kind }) => kind !== "load") || this.handovers.some(({ flow }) => flow.writes(seen));
  }

  flowInto(call: Node, pointers: ReadonlyMap<number, Pointer<F>>): Flow<F> {
    const { program } = this.routine;
    const [helper, other] = this.routine.calledBy(call) as [Routine, ...Routine[]];
    const callee = calleeOf(call);
    if (other || !callee.is("identifier"))
      throw program.refusal(call, `${helper.name} is overloaded or a method, so this call cannot be followed.`);
    const seeds = new Map<Variable, Seed<F>>();
    for (const [position, { family, isWhole }] of pointers) {
      const parameter = helper.parameters[position];
      const { type } = parameter ?? {};
      const given = this.routine.typeOf(argumentsOf(call)[position]!);
      const isOther =
        type?.name !== given?.name && !helper.node.parent!.is("template_declaration") && given?.name !== "auto";
      const isForwarded = parameter?.declaration.child("declarator")?.word === "&&";
      if (!type || isOther || isForwarded || type.pointers + Number(type.isReference) !== 1 || type.extents.length > 0)
        throw program.refusal(
          call,
          `${family.name} is passed to ${helper.name} as something other than a plain pointer to its elements.`,
        );
      seeds.set(parameter!, { family, isWhole });
    }
    const known = this.known.find(({ routine, key }) => routine === helper && key === keyOf(seeds));
    return known ?? new Flow(helper, seeds, this.known);
  }

  /** The grammar may have taken a use for a type, as in `Thing thing(a);`. */
  private requireParsed(variable: Variable, family: F): void {
    const { routine } = this;
    const { name, scope, uses, node } = variable;
    const members = routine.body.all("field_identifier").map(({ from }) => from);
    const seen = new Set([node.from, ...members, ...uses.map(({ from }) => from)]);
    const missed = routine.program
      .mentionsOf(name, scope)
      .find((at) => routine.lookUp(name, at) === variable && !seen.has(at));
    if (missed !== undefined && missed >= routine.body.from)
      throw routine.program.refusal(tokenAt(missed), `this use of ${family.name} is not understood.`);
  }

  /** Goes outwards from a pointer to what is done with it. */
  private takePointer(inner: Node): void {
    const { routine } = this;
    const node = inner.bracketed;
    const [parent, pointer] = [node.parent!, this.of(node)!];
    const refuse = (what: string): never => {
      throw routine.program.refusal(node, `a pointer into ${pointer.family.name} ${what}.`);
    };
    const isLoaded = parent.is("argument_list") && CACHED_LOAD.test(parent.parent!.word);
    const { cast } = castAround(routine, node) ?? {};
    if (parent.is("subscript_expression") && node.role === "argument")
      this.takeElement("element", parent, node, indexOf(parent));
    else if (parent.is("pointer_expression") && !isAddress(parent))
      this.takeElement("element", parent, node, undefined);
    else if (parent.operator === "->") this.add("arrow", node, node, undefined, routine.partAround(parent));
    else if (isTested(node)) return;
    else if (this.of(cast ?? parent)) this.takePointer(cast ?? parent);
    else if (parent.is("binary_expression") && COMPARISON.test(parent.operator)) {
      if (!parent.children.every((side) => isNull(side) || this.of(side)?.family === pointer.family))
        refuse("is compared with one into other memory");
    } else if (routine.variables.some((each) => this.variables.has(each) && [node, parent].includes(each.value!)))
      return;
    else if (
      isLoaded ||
      (!pointer.family.splitsElements && reachesOne(routine, node, routine.typeOf(node)?.name ?? ""))
    ) {
      const kind = isLoaded ? "load" : "lent";
      this.record({ form: "address", node, through: node, index: undefined, pointer, part: node, kind });
    } else if (cast) refuse("is cast to another type, through which its elements cannot be followed");
    else if (parent.is("conditional_expression")) refuse("is one side of a choice, and the other keeps its layout");
    else if (parent.is("return_statement")) refuse("is returned, after which it cannot be followed");
    else if (!parent.is("argument_list") || !parent.parent!.is("call_expression"))
      refuse("escapes: it is stored where it cannot be followed");
    else if (routine.calledBy(parent.parent!).length > 0) this.hand(node, pointer);
    else refuse(`is passed to ${calleeOf(parent.parent!).word}, which may take its elements to be side by side`);
  }

  private takeElement(form: Access<F>["form"], node: Node, through: Node, index: Node | undefined): void {
    const { routine } = this;
    const outer = node.bracketed;
    const pointer = this.elementAt(node)!;
    const references = routine.referencesTo(node);
    if (isAddress(outer.parent)) this.takePointer(outer.parent!);
    else if (references.length === 0 || !pointer.family.splitsElements)
      this.add(form, node, through, index, routine.partAround(node));
    else if (!outer.parent!.is("argument_list")) return;
    else if (routine.calledBy(outer.parent!.parent!).length > 0) this.hand(outer, pointer);
    else throw routine.program.refusal(node, `a lambda takes a reference to an element of ${pointer.family.name}.`);
  }

  private add(form: Access<F>["form"], node: Node, through: Node, index: Node | undefined, part: Node): void {
    const pointer = form === "reference" ? this.elementAt(through)! : this.of(through)!;
    this.record({ form, node, through, index, pointer, part, kind: this.kindOf(part, pointer.family) });
  }

  private record(access: Access<F>): void {
    // `c ? p : q` is reached from both sides.
    if (this.accesses.some(({ node }) => node === access.node)) return;
    this.requireRoot(access.pointer, access.node);
    this.accesses.push(access);
  }

  private kindOf(part: Node, family: F): Access<F>["kind"] {
    const { routine } = this;
    const parent = part.parent!;
    const references = routine.referencesTo(part);
    const isChosen =
      parent.is("conditional_expression") &&
      part.role !== "condition" &&
      this.kindOf(parent.bracketed, family) !== "load";
    if (isChosen || isLeaked(routine, part))
      throw routine.program.refusal(part, `a reference to an element of ${family.name} escapes here.`);
    if (isAssigned(part)) return parent.operator === "=" ? "store" : "update";
    const isLent =
      isAddress(parent) ||
      part.role === "function" ||
      parent.is("gnu_asm_output_operand") ||
      !!routine.typeOf(part)?.extents.length ||
      references.some(({ type }) => !isReadOnly(type));
    return isLent ? "lent" : "load";
  }

  private hand(argument: Node, pointer: Pointer<F>): void {
    const call = argument.parent!.parent!;
    this.requireRoot(pointer, argument);
    this.handed.set(call, (this.handed.get(call) ?? new Map()).set(argumentsOf(call).indexOf(argument), pointer));
  }

  private requireRoot({ isWhole, roots, family }: Pointer<F>, node: Node): void {
    const { routine } = this;
    const [root, other] = roots;
    if (isWhole || (root && !other && routine.lookUp(root.name, node.from) === root)) return;
    const reason = other
      ? `this points into the middle of ${[...roots].map(({ name }) => name).join(" or ")}, and which is not known. Choose the array first, and add the offset after.`
      : `the start of ${family.name} cannot be named here, since ${root?.name} is hidden or out of scope.`;
    throw routine.program.refusal(node, reason);
  }
}

function keyOf(seeds: ReadonlyMap<Variable, Seed<Family>>): string {
  return [...seeds]
    .map(([{ name }, { family, isWhole }]) => `${name} ${family.name} ${isWhole}`)
    .sort()
    .join();
}

function isUnevaluated(node: Node): boolean {
  return node.upTo().some((each) => each.is("sizeof_expression", "alignof_expression", "decltype"));
}

/** Whether a value is only compared with null, or dropped. */
function isTested({ parent, role }: Node): boolean {
  if (role === "condition" || ["!", "&&", "||"].includes(parent!.operator)) return true;
  if (parent!.is("comma_expression")) return role === "left" || isTested(parent!.bracketed);
  if (parent!.is("cast_expression"))
    return parent!.child("type")!.word === "void" && parent!.child("type")!.children.length === 1;
  return parent!.is("expression_statement", "for_statement", "condition_clause");
}

/** What a kernel does with one of its arrays, or why that cannot be told. */
export function flowOf(kernel: Routine, array: Variable): Flow<Family> | Refusal {
  try {
    return new Flow(kernel, new Map([[array, { family: { name: array.name, splitsElements: false }, isWhole: true }]]));
  } catch (error) {
    if (error instanceof Refusal) return error;
    throw error;
  }
}

export function mayWrite(kernel: Routine, array: Variable): boolean {
  if (isReadOnly(array.type)) return false;
  const flow = flowOf(kernel, array);
  return flow instanceof Refusal || flow.writes();
}
