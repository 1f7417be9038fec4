// C++ can bind a reference to an element wherever it looks like a plain read.
import { argumentsOf, calleeOf, isAddress, type Node } from "../syntax/tree.js";
import { castAround, reachesOne } from "./one-element.js";
import type { Routine, Variable } from "./routine.js";

/** The expression and those around it that may still name the same object, innermost first. */
export function namesFor(node: Node): Node[] {
  const outer = node.bracketed;
  const { parent, role } = outer;
  const isPassedOn =
    (parent!.is("conditional_expression") && role !== "condition") ||
    (parent!.is("assignment_expression") && role === "left") ||
    (parent!.is("comma_expression") && role === "right") ||
    (parent!.is("update_expression") && parent!.from < outer.from);
  return [outer, ...(isPassedOn ? namesFor(parent!) : [])];
}

/** Whether its neighbours in memory may be reached from an element, by way of a reference to it. */
export function isLeaked(routine: Routine, element: Node, seen: Set<Variable> = new Set()): boolean {
  const leaks = (owner: Routine, reference: Variable): boolean => {
    if (seen.has(reference)) return false;
    seen.add(reference);
    return reference.uses.some((use) => isLeaked(owner, use, seen));
  };
  return namesFor(element).some((node, depth) => {
    if (isAddress(node.parent))
      return (depth > 0 || seen.size > 0) && !reachesOne(routine, node.parent!, routine.typeOf(node)?.name ?? "");
    const call = node.parent!.is("argument_list") ? node.parent!.parent! : undefined;
    const owners = [routine, ...(call?.is("call_expression") ? routine.calledBy(call) : [])];
    const ownerOf = (reference: Variable): Routine => owners.find(({ variables }) => variables.includes(reference))!;
    return isBoundUnseen(routine, node) || routine.referencesTo(node).some((each) => leaks(ownerOf(each), each));
  });
}

/** To a reference that is no variable of a function. */
function isBoundUnseen(routine: Routine, node: Node): boolean {
  const { program } = routine;
  const parent = node.parent!;
  const hasReference = (part: Node | undefined): boolean =>
    !!part && program.wordsIn(part).some((word) => /^(?:&&?|decltype)$/.test(word));
  if (castAround(routine, node)?.type.isReference) return true;
  if (parent.is("return_statement")) {
    const lambda = parent.upTo().find((each) => each.is("lambda_expression"));
    return lambda
      ? hasReference(lambda.child("declarator")?.all("trailing_return_type")[0])
      : routine.result.isReference;
  }
  if (parent.is("init_declarator"))
    return parent.all("structured_binding_declarator").length > 0 && hasReference(parent.child("declarator"));
  if (!parent.is("argument_list", "initializer_list")) return false;
  const call = parent.parent!.is("call_expression") ? parent.parent! : undefined;
  if (call && isObject(routine, calleeOf(call)) && !routine.lambdaCalledBy(call)) {
    const callable = program.root
      .all("function_declarator", "abstract_function_declarator")
      .filter((each) => each.parent!.is("lambda_expression") || each.child("declarator")?.is("operator_name"));
    const position = argumentsOf(call).indexOf(node);
    return callable.some((each) => hasReference(each.child("parameters")?.children[position]));
  }
  // A constructor, or braces, may put it in a member.
  return (
    !(call && routine.calledBy(call).length > 0) &&
    program.root.all("field_declaration").some((field) => isReferenceMember(routine, field))
  );
}

function isObject(routine: Routine, callee: Node): boolean {
  return !callee.is("identifier", "field_expression", "primitive_type") || !!routine.variableOf(callee);
}

function isReferenceMember({ program }: Routine, field: Node): boolean {
  return (
    field.all("function_declarator").length === 0 && program.declaredBy(field).some(({ type }) => type.isReference)
  );
}
