// What a C++ struct's own members let generated code do with it.
import type { Node } from "../syntax/tree.js";
import type { Program } from "./program.js";
import { isReadOnly, type Type } from "./types.js";

/** The parameters without a default, of each. */
export function constructorsOf({ struct }: Type): Node[][] {
  const own = struct?.all("function_declarator").filter(({ word }) => word === struct.child("name")?.word) ?? [];
  return own.map((each) => each.child("parameters")!.children.filter((given) => given.is("parameter_declaration")));
}

/** Why one cannot be declared empty, and then assigned to as plain data. */
export function obstacleIn(program: Program, type: Type): string | undefined {
  const { struct } = type;
  if (!struct) return undefined;
  const [words, constructors] = [program.wordsIn(struct).join(" "), constructorsOf(type)];
  const isCopying = ([first, other]: readonly Node[]): boolean =>
    !!first && !other && program.declaredBy(first)[0]!.type.struct === struct;
  if (/\boperator = \(/.test(words) || struct.all("destructor_name").length > 0 || constructors.some(isCopying))
    return "has its own assignment, copy constructor or destructor";
  if (constructors.length > 0 && constructors.every(({ length }) => length > 0)) return "has no default constructor";
  const isConstant = program
    .membersOf(struct)
    .some(
      ({ type: own, declarator }) =>
        isReadOnly(own) && !own.qualifiers.includes("static") && !declarator?.all("function_declarator").length,
    );
  return isConstant ? "has a constant member" : undefined;
}
