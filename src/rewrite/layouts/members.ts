// The accesses to an array of structs. A member goes to its column, and a struct is gathered or scattered by a function.
import { addressOf } from "../frames.js";
import { isPure } from "../meaning/algebra.js";
import { reachesOne } from "../meaning/one-element.js";
import { namesFor } from "../meaning/references.js";
import { elementOf, type Type } from "../meaning/types.js";
import type { Span } from "../syntax/macros.js";
import { contains, indexOf, isAddress, type Node } from "../syntax/tree.js";
import type { Site, Use } from "./layout.js";
import { moverOf } from "./movers.js";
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
    const call = (kind: "load" | "store"): ((...values: string[]) => string) => {
      const mover = moverOf(site, macro, kind, steps as string[], type, node);
      return (...values) => `${mover}(${[address(), site.extents[0], ...values].join(", ")})`;
    };
    const right = (): string => frame.editor.text(parent.child("right")!);
    if (access.kind === "load") {
      const lives = namesFor(node).flatMap((each) =>
        routine
          .referencesTo(each)
          .map((reference) => (each.parent!.is("argument_list") ? each.parent!.parent! : reference.scope)),
      );
      if (lives.some((life) => isWrittenIn(life, use)))
        refuse("a reference to a whole struct is held while the array changes");
      const load = call("load");
      frame.editor.replace(access.form === "address" ? parent.parent! : node, () => load());
    } else if (access.kind === "store") {
      const store = call("store");
      frame.editor.replace(parent, () => store(right()));
    } else if (access.kind === "update" && !type.struct && isPlainUpdate(parent, use)) {
      const [load, store] = [call("load"), call("store")];
      frame.editor.replace(
        parent.parent!,
        () => `{ ${type.name} ks_value = ${load()}; ks_value ${parent.operator} ${right()}; ${store("ks_value")}; }`,
      );
    } else
      refuse(
        `a whole struct is ${access.kind === "lent" ? "bound to a reference that may change it" : "changed in place"}`,
      );
  }
}

function isWrittenIn(span: Span, { frame: { flow }, access: { pointer } }: Use): boolean {
  const isOwn = ({ family }: typeof pointer): boolean => family === pointer.family;
  return (
    flow.accesses.some((each) => each.kind !== "load" && isOwn(each.pointer) && contains(span, each.node)) ||
    flow.handovers.some(
      (each) => contains(span, each.call) && [...each.pointers.values()].some(isOwn) && each.flow.writes(),
    )
  );
}

/** A statement such as `a[i] += v`, whose address can be worked out twice. */
function isPlainUpdate(update: Node, use: Use): boolean {
  return (
    update.is("assignment_expression") &&
    update.parent!.is("expression_statement") &&
    isPure(use.frame.flow.routine, update.child("left")!) &&
    update.child("right")!.all("assignment_expression", "update_expression").length === 0 &&
    !isWrittenIn(update.child("right")!, use)
  );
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
