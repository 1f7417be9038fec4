import type { Program } from "../meaning/program.js";
import { elementOf, named, scalarBytesOf, type Type, vectorOf } from "../meaning/types.js";
import type { Shape } from "../plan.js";
import { evaluate } from "../syntax/formula.js";
import type { Node } from "../syntax/tree.js";
import { Refusal } from "../syntax/unit.js";

export interface Member {
  readonly name: string;
  readonly type: Type;
}

/** The widest field that a conversion moves in one piece. */
const MAX_FIELD_BYTES = 16;

/** Of a type that is taken apart: a struct, or a CUDA vector that is no field. `isRecord` takes any CUDA vector apart. */
export function membersOf(program: Program, { struct, name }: Type, isRecord: boolean = false): Member[] | undefined {
  if (struct) {
    const data = program
      .membersOf(struct)
      .filter(({ declarator }) => declarator?.all("function_declarator").length === 0);
    return data.flatMap((each) =>
      each.type.qualifiers.includes("static") ? [] : { name: each.name!.word, type: each.type },
    );
  }
  const vector = vectorOf(name);
  if (!vector || program.isOpenCL) return undefined;
  const isField = vector.parts !== 3 && vector.parts * scalarBytesOf(vector.part)! <= MAX_FIELD_BYTES;
  return isField && !isRecord
    ? undefined
    : [..."xyzw"].slice(0, vector.parts).map((part) => ({ name: part, type: named(vector.part) }));
}

/** Refuses a type whose place in memory is not certain. `place` is cited. */
export function shapeOf(program: Program, type: Type, place: Node, isRecord: boolean = false): Shape {
  const refuse = (node: Node, reason: string): never => {
    throw program.refusal(node, reason);
  };
  if (type.extents.length > 0) {
    const length = type.extents[0] && program.formula(program.wordsIn(type.extents[0]));
    return {
      element: shapeOf(program, elementOf(type), place),
      length: length ?? refuse(place, "the length of this array is not known."),
    };
  }
  if (type.pointers > 0 || type.isReference) refuse(place, "a record that holds a pointer cannot be rearranged.");
  const [members, { struct }, vector] = [membersOf(program, type, isRecord), type, vectorOf(type.name)];
  if (members) {
    const nodes = struct ? program.membersOf(struct) : [];
    const at = (name: string): Node => nodes.find((each) => each.name?.word === name)?.name ?? place;
    if (struct && nodes.some(({ name }) => name === place)) refuse(place, "a struct cannot hold itself.");
    const alignment = struct
      ? alignmentOf(program, struct)
      : vector!.parts === 3
        ? 1
        : Math.min(16, vector!.parts * scalarBytesOf(vector!.part)!);
    return { members: members.map((each) => shapeOf(program, each.type, at(each.name))), alignment };
  }
  if (vector?.parts === 3 && program.unit.servesBoth)
    refuse(place, `${type.name} has one size in OpenCL and another in CUDA.`);
  const bytes = vector
    ? (vector.parts === 3 ? 4 : vector.parts) * scalarBytesOf(vector.part)!
    : scalarBytesOf(type.name);
  return {
    bytes:
      bytes ??
      refuse(
        place,
        `the size of ${type.name} is not known.${/^\w+$/.test(type.name) ? " If it is a macro, define it with -D." : ""}`,
      ),
  };
}

/** None where the source does not tell. */
export function knownShapeOf(program: Program, type: Type, place: Node): Shape | undefined {
  try {
    return shapeOf(program, type, place);
  } catch (error) {
    if (error instanceof Refusal) return undefined;
    throw error;
  }
}

export function hasWideField(shape: Shape): boolean {
  if ("bytes" in shape) return shape.bytes > MAX_FIELD_BYTES;
  return "members" in shape ? shape.members.some(hasWideField) : hasWideField(shape.element);
}

/** What its declaration asks for. Anything else that moves its members is refused. */
function alignmentOf(program: Program, struct: Node): number {
  const body = struct.child("body")!;
  const statement = struct.parent!.is("type_definition") ? struct.parent! : struct;
  const after = program.wordsIn({ from: body.to, to: program.root.to });
  const around = [
    ...program.wordsIn({ from: program.spanOf(statement).from, to: body.from }),
    ...after.slice(0, after.indexOf(";")),
  ].join(" ");
  const fields = body.children.filter((each) => each.is("field_declaration"));
  const isOdd =
    /\b_*packed|aligned_* [^(]|(?<!:):(?!:)/.test(around) ||
    /#\s*pragma\s+pack\b/.test(program.unit.text) ||
    body.all("bitfield_clause", "union_specifier", "virtual", "ERROR").length > 0 ||
    fields.some(
      (field) =>
        !field.child("declarator") && !field.child("type")?.child("name") && !field.child("type")?.is("enum_specifier"),
    ) ||
    program.wordsIn(body).some((word) => /^(?:__attribute__|__align__|alignas|virtual)$/.test(word));
  const asked = /(?:aligned|align__|alignas)_* \( (.*?) \)/.exec(around)?.[1];
  const formula = asked === undefined ? 1 : program.formula(asked.split(" "));
  const alignment = formula === undefined ? undefined : evaluate(formula, () => undefined);
  if (alignment && !isOdd) return alignment;
  throw program.refusal(
    struct,
    "this struct is packed, derived, or has a union, a bit field or an aligned member, so its members cannot be moved one by one.",
  );
}
