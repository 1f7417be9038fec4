// The accesses to an array of structs. A member goes to its column, and a struct is gathered or scattered by a function.
import { addressOf } from "../frames.js";
import { isPure } from "../meaning/algebra.js";
import { reachesOne } from "../meaning/one-element.js";
import type { Program } from "../meaning/program.js";
import { elementOf, type Type } from "../meaning/types.js";
import { Editor } from "../syntax/editor.js";
import { indexOf, isAddress, type Node } from "../syntax/tree.js";
import type { Site, Use } from "./layout.js";
import { membersOf } from "./shapes.js";

/** As far as an access names members that have columns of their own. */
interface Path {
  readonly node: Node;
  /** A member's name, or the index of an element. */
  readonly steps: readonly (string | Node)[];
  readonly type: Type;
}

export function rewriteMembers(site: Site, macro: string, uses: readonly Use[]): void {
  const { program } = site.draft;
  for (const use of uses) {
    const { frame, access } = use;
    const { routine } = frame.flow;
    const { node, steps, type } = pathOf(site, use);
    const refuse = (what: string): never => {
      throw program.refusal(
        node,
        `${what}, but the members of ${access.pointer.family.name} are no longer side by side.`,
      );
    };
    const outer = node.bracketed;
    const parent = outer.parent!;
    const address = (): string => Object.values(addressOf(frame, access)).join(", ");
    if (!isPure(routine, access.through) && access.pointer.isWhole) refuse("choosing the array has side effects");
    if (steps.some((step) => typeof step !== "string" && !isPure(routine, step)))
      refuse("the index of a member has side effects");
    if (type.extents.length > 0) refuse("a member array is used as a pointer");
    if (isAddress(parent) && (membersOf(program, type) || !reachesOne(routine, parent, type.name)))
      refuse("the address of a member is taken");
    if (!membersOf(program, type, steps.length === 0)) {
      const member = (): string =>
        steps.map((step) => (typeof step === "string" ? `.${step}` : `[${frame.editor.text(step)}]`)).join("");
      frame.editor.replace(node, () => `${macro}(${address()}, ${member().slice(1)})`);
      continue;
    }
    if (outer !== access.part) refuse("a method is called");
    if (steps.some((step) => typeof step !== "string")) refuse("a whole struct in a member array is copied");
    const mover = (kind: "load" | "store"): string => moverOf(site, macro, kind, steps as string[], type, node);
    if (access.kind === "load") {
      const load = mover("load");
      frame.editor.replace(node, () => `${load}(${address()}, ${site.extents[0]})`);
    } else if (access.kind === "store" && !parent.child("right")!.is("initializer_list")) {
      const store = mover("store");
      frame.editor.replace(
        parent,
        () => `${store}(${address()}, ${site.extents[0]}, ${frame.editor.text(parent.child("right")!)})`,
      );
    } else refuse("a whole struct is changed in place");
  }
}

function pathOf({ draft: { program }, arrays }: Site, { access }: Use): Path {
  let path: Path = { node: access.node, steps: [], type: elementOf(arrays[0]!.type) };
  for (;;) {
    const { node, steps, type } = path;
    const { parent, role } = node.bracketed;
    if (role !== "argument") return path;
    const isArray = type.extents.length > 0;
    const member = isArray
      ? undefined
      : membersOf(program, type, steps.length === 0)?.find(({ name }) => name === parent!.child("field")?.word);
    if (member) path = { node: parent!, steps: [...steps, member.name], type: member.type };
    else if (isArray && parent!.is("subscript_expression"))
      path = { node: parent!, steps: [...steps, indexOf(parent!)], type: elementOf(type) };
    else return path;
  }
}

/** Defines the function that loads or stores the struct at a path, and gives its name. */
function moverOf(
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
    const [length] = part.extents;
    if (length) {
      const inner = copies(elementOf(part), `${path}[ks_${depth}]`, depth + 1, false).map((line) => `  ${line}`);
      return [
        `for (int ks_${depth} = 0; ks_${depth} < (${new Editor(program.reading).text(length)}); ks_${depth}++) {`,
        ...inner,
        "}",
      ];
    }
    const members = membersOf(program, part, isRecord);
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
  const end = record.struct && program.reading.tokens.find(({ text }, at) => at >= record.struct!.to && text === ";");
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
  if (own ?? struct.child("name")) return own ?? `struct ${name}`;
  throw program.refusal(place, "a whole struct is copied, and its type has no name.");
}
