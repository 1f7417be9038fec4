// Where in its array an access lands.
import { indexOf, isAddress, type Node } from "../syntax/tree.js";
import { Algebra, isPure, keyOf } from "./algebra.js";
import type { Access, Flow } from "./flow.js";
import type { Family, Pointer } from "./pointers.js";
import { Polynomial } from "./polynomial.js";
import type { Variable } from "./routine.js";

/** The variable that keeps the start of a root's array, if the root itself moves or was never there. */
export function anchorOf(flow: Flow<Family>, root: Variable): string | undefined {
  const isAtStart = root.writes.length === 0 && flow.variables.get(root)!.isWhole;
  return isAtStart || root.type.extents.length > 0 ? undefined : flow.routine.program.unit.fresh(`${root.name}_base`);
}

/** The start of the array that an interior pointer is in. */
export function baseOf(flow: Flow<Family>, { roots }: Pointer<Family>): string {
  const [root] = roots;
  return anchorOf(flow, root!) ?? root!.name;
}

/** In elements, from the array's start, in terms of what is visible at the token `at`. None if it has effects. */
export function offsetOf(
  flow: Flow<Family>,
  access: Access<Family>,
  at: number = access.node.from,
): Polynomial | undefined {
  const { routine } = flow;
  const algebra = new Algebra(routine, at);
  const sum = (pointer: Node, index: Node | undefined, sign: number = 1): Polynomial | undefined => {
    const [start, step] = [ofPointer(pointer), index ? algebra.of(index) : Polynomial.of(0)];
    return step && start?.plus(step, sign);
  };
  const ofElement = ({ bare: node }: Node): Polynomial | undefined =>
    node.is("identifier")
      ? ofVariable(routine.variableOf(node)!)
      : sum(node.child("argument")!, node.child("indices") && indexOf(node));
  const ofVariable = (variable: Variable): Polynomial => {
    const { name, value, type } = variable;
    const isPlain = value && variable.writes.length === 0 && (flow.of(value) ?? flow.elementAt(value));
    const known =
      isPlain &&
      isPure(routine, value) &&
      algebra.carried(variable, type.isReference ? ofElement(value) : ofPointer(value));
    const source = `(int)(${type.isReference ? "&" : ""}${name} - ${baseOf(flow, flow.variables.get(variable)!)})`;
    return known || Polynomial.of({ key: `offset of ${keyOf(variable)}`, source, variables: [variable] });
  };
  const ofPointer = ({ bare: node }: Node): Polynomial | undefined => {
    if (flow.of(node)?.isWhole) return Polynomial.of(0);
    if (node.is("identifier")) return ofVariable(routine.variableOf(node)!);
    if (node.is("cast_expression")) return ofPointer(node.child("value")!);
    if (isAddress(node)) return ofElement(node.child("argument")!);
    if (!node.is("binary_expression")) return undefined;
    const [left, right] = node.children as [Node, Node];
    return flow.of(left) ? sum(left, right, node.operator === "+" ? 1 : -1) : sum(right, left);
  };
  const { through, index, form, pointer } = access;
  if (!pointer.isWhole && !isPure(routine, through)) return undefined;
  return form === "reference" ? ofElement(through) : sum(through, index);
}
