// C++ runs some code that no call names: constructors, operators, and the defaults of members and parameters.
import type { Span } from "../syntax/macros.js";
import { type Node, STRUCTS, tokenAt } from "../syntax/tree.js";
import { BARRIER, COLLECTIVE, isGeometryName } from "./builtins.js";
import type { Program } from "./program.js";
import type { Routine } from "./routine.js";
import { isReadOnly, type Type } from "./types.js";

/** Refuses a kernel that may run such code, if that can tell threads apart or lets them meet. */
export function requirePlainImplicitCode({ program, node }: Routine): void {
  const functions = program.root.all("function_definition");
  const loose = functions.filter((each) => isImplicit(each) && !each.upTo().some((outer) => outer.is(...STRUCTS)));
  const implicit = mentionedFrom(program, [node, ...loose], ["type_definition", "alias_declaration", ...STRUCTS])
    .flatMap((each) => each.all("function_definition", "field_declaration", "optional_parameter_declaration"))
    .flatMap((each) => (isImplicit(each) ? each : (each.child("default_value") ?? [])));
  const isTelling = (word: string): boolean =>
    isGeometryName(word) ||
    [BARRIER, COLLECTIVE, /^__shared__$/].some((pattern) => pattern.test(word)) ||
    isMutable(program.globals.get(word));
  for (const part of mentionedFrom(program, implicit, [])) {
    const at = program.wordsIn(part).findIndex(isTelling);
    if (at < 0) continue;
    const place: Span = tokenAt(part.from + at);
    throw program.refusal(
      place,
      `${program.wordsIn(place)} is reached from a constructor, an operator or a default value, which is not followed.`,
    );
  }
}

function isMutable(type: Type | undefined): boolean {
  return !!type && !isReadOnly(type) && type.qualifiers.some((each) => /^(?:device|managed|shared)$/.test(each));
}

function isImplicit(node: Node): boolean {
  return (
    node.is("function_definition") && (!node.child("type") || node.child("declarator")!.all("operator_name").length > 0)
  );
}

/** The parts, with the functions and the definitions of `types` that they name, and those that these name. */
function mentionedFrom(program: Program, parts: readonly Node[], types: readonly string[]): Node[] {
  const definitions = new Map<string, Node[]>();
  for (const each of program.root.all("function_definition", ...types))
    for (const name of each.child("name") ? [each.child("name")] : program.declaredBy(each).map(({ name }) => name))
      if (name) definitions.set(name.word, [...(definitions.get(name.word) ?? []), each]);
  const found = new Set(parts);
  for (const part of found)
    for (const word of new Set(program.wordsIn(part))) for (const next of definitions.get(word) ?? []) found.add(next);
  return [...found];
}
