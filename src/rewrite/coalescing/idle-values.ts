import type { Program } from "../meaning/program.js";
import type { Variable } from "../meaning/routine.js";
import { obstacleIn } from "../meaning/structs.js";
import { isPointer, scalarBytesOf, vectorOf } from "../meaning/types.js";
import { Editor } from "../syntax/editor.js";
import type { Node } from "../syntax/tree.js";

/** What an idle thread puts in place of `value`, which is a variable's first value or a part of it in braces. */
export function idleValueOf(program: Program, variable: Variable, value: Node): string {
  const { type, name, declaration } = variable;
  const spelled = new Editor(program.reading).text(declaration.child("type")!);
  const isWhole = value === variable.value && !isPointer(type);
  if (!type.isReference && type.name !== "auto" && !value.is("argument_list")) {
    // An enumeration takes no plain 0.
    if (scalarBytesOf(type.name)) return isWhole && ![type.name, "auto"].includes(spelled) ? `(${spelled})0` : "0";
    if (type.pointers > 0 || (vectorOf(type.name) && !isPointer(type) && !isWhole)) return "0";
    if (isWhole && !obstacleIn(program, type)) return `KS_${type.struct ? "NOTHING" : "ZERO"}(${spelled})`;
  }
  throw program.refusal(value, `an idle thread would have no value for ${name}. Give it a plain type.`);
}
