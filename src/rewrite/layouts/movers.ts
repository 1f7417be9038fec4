// The functions that gather a whole struct from its columns, and scatter it to them.
import type { Program } from "../meaning/program.js";
import { obstacleIn } from "../meaning/structs.js";
import { elementOf, type Type } from "../meaning/types.js";
import { type Node, STRUCTS } from "../syntax/tree.js";
import type { Site } from "./layout.js";
import { membersOf } from "./shapes.js";

/** Defines the function that loads or stores the struct at a path, and gives its name. */
export function moverOf(
  { draft, arrays, prefix, extents }: Site,
  macro: string,
  kind: "load" | "store",
  steps: readonly string[],
  type: Type,
  place: Node,
): string {
  const { program } = draft;
  const name = program.unit.fresh([prefix, kind, ...steps].join("_"));
  const record = elementOf(arrays[0]!.type);
  const copies = (part: Type, path: string, depth: number, isRecord: boolean): string[] => {
    if (part.extents.length > 0) {
      const inner = copies(elementOf(part), `${path}[ks_${depth}]`, depth + 1, false).map((line) => `  ${line}`);
      return [
        `for (int ks_${depth} = 0; ks_${depth} < (int)(sizeof ks_value${path} / sizeof *ks_value${path}); ks_${depth}++) {`,
        ...inner,
        "}",
      ];
    }
    const members = membersOf(program, part, isRecord);
    const obstacle = hasHiddenMembers(program, part) ? "has members that are not public" : obstacleIn(program, part);
    if (obstacle)
      throw program.refusal(place, `a whole struct is copied member by member, and ${part.name} ${obstacle}.`);
    if (members) return members.flatMap((each) => copies(each.type, `${path}.${each.name}`, depth, false));
    const sides = [`ks_value${path}`, `${macro}(ks_base, ks_record, ${[...steps, path.slice(1)].join(".")})`];
    return [`${(kind === "load" ? sides : sides.reverse()).join(" = ")};`];
  };
  const [own, whole] = [type, record].map((each) => spelled(program, each, place));
  const space = arrays[0]!.type.qualifiers.includes("constant")
    ? "__constant"
    : kind === "load"
      ? "KS_GLOBAL const"
      : "KS_GLOBAL";
  const parameters = [
    `${space} ${whole} *ks_base`,
    "int ks_record",
    `int ${extents[0]}`,
    ...(kind === "store" ? [`${own} ks_value`] : []),
  ];
  const body = [
    ...(kind === "load" ? [`${own} ks_value;`] : []),
    ...copies(type, "", 0, steps.length === 0),
    "return ks_value;",
  ];
  const outermost = record.struct?.upTo().findLast((each) => each.is(...STRUCTS));
  const end = outermost && program.reading.tokens.find(({ text }, at) => at >= outermost.to && text === ";");
  if (end && !end.spelled) throw program.refusal(place, "a whole struct is copied, and a macro defines its type.");
  draft.insert(
    `KS_FUNCTION ${own} ${name}(${parameters.join(", ")}) {\n${body.map((line) => `  ${line}\n`).join("")}}`,
    end?.spelled?.end,
  );
  return name;
}

/** A name for a type that holds right after its definition. */
function spelled(program: Program, { struct, name }: Type, place: Node): string {
  if (!struct) return name;
  const typedefs = struct.parent!.is("type_definition") ? program.declaredBy(struct.parent!) : [];
  const own = typedefs.find(({ declarator }) => declarator?.is("type_identifier"))?.name?.word;
  const outers = program.isOpenCL ? [] : struct.parent!.upTo().filter((each) => each.is(...STRUCTS));
  const scope = outers.reduce((inner, outer) => `${outer.child("name")?.word}::${inner}`, "");
  if (own ?? struct.child("name")) return own ? scope + own : `${struct.word} ${scope}${struct.child("name")!.word}`;
  throw program.refusal(place, "a whole struct is copied, and its type has no name.");
}

function hasHiddenMembers(program: Program, { struct }: Type): boolean {
  return !!struct && /\b(?:private|protected) :|^class (?!\w* ?\{ public :)/.test(program.wordsIn(struct).join(" "));
}
