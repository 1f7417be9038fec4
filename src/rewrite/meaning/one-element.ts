import { integerOf } from "../syntax/formula.js";
import { calleeOf, indexOf, isAddress, type Node } from "../syntax/tree.js";
import { ATOMIC, CACHED_LOAD, NAMED_CAST, SECOND_RESULT } from "./builtins.js";
import type { Routine, Variable } from "./routine.js";
import { scalarBytesOf, type Type } from "./types.js";

const MAX_DEPTH = 16;

/** The type that a cast gives, if `node` is its operand, and the cast. */
export function castAround(routine: Routine, node: Node): { readonly cast: Node; readonly type: Type } | undefined {
  const { parent } = node.bracketed;
  const call = parent?.is("argument_list") && NAMED_CAST.test(parent.parent!.word);
  const cast = call ? parent!.parent! : parent?.is("cast_expression") ? parent : undefined;
  const [descriptor] = cast?.all("type_descriptor") ?? [];
  return cast && descriptor && { cast, type: routine.program.declaredBy(descriptor)[0]!.type };
}

/**
 * Whether all that is done with a pointer reaches only the one `element` that it points to, as an atomic does. Such a
 * pointer needs no more than the element's new address.
 */
export function reachesOne(routine: Routine, pointer: Node, element: string, depth: number = 0): boolean {
  const node = pointer.bracketed;
  const parent = node.parent!;
  const allUses = (owner: Routine, variable: Variable | undefined): boolean =>
    variable?.type.pointers === 1 &&
    variable.writes.length === 0 &&
    variable.uses.every((use) => reachesOne(owner, use, element, depth + 1));
  if (depth > MAX_DEPTH) return false;
  const isFirst =
    parent.is("subscript_expression") &&
    node.role === "argument" &&
    integerOf(indexOf(parent).word) === 0 &&
    indexOf(parent).is("number_literal");
  if (isFirst || (parent.is("pointer_expression") && !isAddress(parent))) return !isAddress(parent.bracketed.parent);
  const { cast, type } = castAround(routine, node) ?? {};
  if (type) {
    const fits = type.name === element || (scalarBytesOf(type.name) ?? -1) === scalarBytesOf(element);
    return fits && type.pointers === 1 && reachesOne(routine, cast!, element, depth + 1);
  }
  if (parent.is("init_declarator"))
    return allUses(
      routine,
      routine.variables.find(({ value }) => value === node),
    );
  if (!parent.is("argument_list") || !parent.parent!.is("call_expression")) return false;
  const [position, helpers, { word }] = [
    parent.children.indexOf(node),
    routine.calledBy(parent.parent!),
    calleeOf(parent.parent!),
  ];
  if (helpers.length > 0) return helpers.every((helper) => allUses(helper, helper.parameters[position]));
  return position === 0 ? ATOMIC.test(word) || CACHED_LOAD.test(word) : SECOND_RESULT.test(word);
}
