// A kernel and the versions of helpers that it reaches. Pointers keep counting in the old layout, and only an access
// turns one into a place in the new; so a helper that gets an interior pointer gets the array's start too.
import type { Copy, Draft } from "./draft.js";
import { textOf } from "./meaning/algebra.js";
import type { Access, Flow, Handover } from "./meaning/flow.js";
import { anchorOf, baseOf, offsetOf } from "./meaning/offsets.js";
import type { Family } from "./meaning/pointers.js";
import { parameterListOf } from "./meaning/program.js";
import type { Routine, Variable } from "./meaning/routine.js";
import { isIndex } from "./meaning/types.js";
import type { Variance } from "./meaning/variance.js";
import { Editor } from "./syntax/editor.js";
import { argumentsOf, calleeOf, hasLooseComma, type Node, tokenAt } from "./syntax/tree.js";

export interface Carried extends Family {
  /** The names of the `int`s that an access needs, which the kernel declares. */
  readonly extents: readonly string[];
  /** Begins the names of its macros. Two kernels may have arrays of one name in different layouts. */
  readonly prefix?: string;
}

export interface Frame<F extends Carried> {
  readonly flow: Flow<F>;
  readonly editor: Editor;
  readonly variance: Variance;
  /** What stands here for each of the kernel's parameters, by name. */
  readonly known: ReadonlyMap<string, Variable>;
}

/** `isAffected` picks further helpers, which get no pointer. The kernel's frame comes first. */
export function framesOf<F extends Carried>(
  draft: Draft,
  flow: Flow<F>,
  variance: Variance,
  isAffected: (helper: Routine) => boolean = () => false,
): Frame<F>[] {
  const frames: Frame<F>[] = [];
  const visit = (frame: Frame<F>, caller: string | undefined): void => {
    const { flow, editor } = frame;
    const { routine } = flow;
    frames.push(frame);
    draft.begin(routine, anchorsOf(flow), editor);
    for (const call of routine.body.all("call_expression")) {
      const handed = flow.handovers.find((each) => each.call === call);
      if (!handed && !routine.calledBy(call).some(isAffected)) continue;
      const handover = handed ?? { call, pointers: new Map(), flow: flow.flowInto(call, new Map()) };
      const helper = handover.flow.routine;
      const known = knownIn(helper, call, frame);
      const id = [
        helper.name,
        helper.parameters.length,
        handover.flow.key,
        ...familiesOf(handover.flow).map(({ prefix }) => prefix),
        ...[...known].map(([name, own]) => `${name}=${own.name}`),
      ].join(" ");
      if (!draft.copies.has(id)) {
        const { editor: own } = addCopy(draft, id, handover.flow);
        visit(
          { flow: handover.flow, editor: own, variance: frame.variance.inside(helper, argumentsOf(call)), known },
          id,
        );
      }
      draft.copies.get(id)!.calls.push({ at: calleeOf(call).from, caller });
      editor.replace(calleeOf(call), `\0${id}\0`);
      prepend(editor, call.child("arguments")!, extraArguments(flow, handover));
    }
  };
  const known = new Map(
    flow.routine.parameters.flatMap((each) => (each?.writes.length === 0 ? [[each.name, each] as const] : [])),
  );
  visit({ flow, editor: draft.editor, variance, known }, undefined);
  return frames;
}

/** An access as `base[offset]`. */
export function addressOf<F extends Carried>(
  { flow, editor }: Frame<F>,
  access: Access<F>,
): { base: string; offset: string } {
  const { through, index, pointer, form } = access;
  const text = (node: Node): string =>
    node.is("subscript_argument_list") ? `(${editor.text(node).slice(1, -1)})` : editor.text(node);
  const tight = (node: Node): string =>
    node.is("identifier", "parenthesized_expression", "number_literal") ? text(node) : `(${text(node)})`;
  if (pointer.isWhole)
    return { base: tight(through), offset: index ? (hasLooseComma(index) ? tight : text)(index) : "0" };
  const [base, offset] = [baseOf(flow, pointer), offsetOf(flow, access)];
  if (offset) return { base, offset: textOf(offset, editor) };
  return {
    base,
    offset: `${form === "reference" ? "&" : ""}${tight(through)} - ${base}${index ? ` + ${tight(index)}` : ""}`,
  };
}

/** Sends an access to `place`, which is given the offset in the old layout. */
export function readdress<F extends Carried>(
  frame: Frame<F>,
  access: Access<F>,
  place: (offset: string) => string,
): void {
  frame.editor.replace(access.node, () => {
    const { base, offset } = addressOf(frame, access);
    const element = `${base}[${place(offset)}]`;
    return access.form === "element" ? element : `(&${element})`;
  });
}

/** The declarations that keep the starts of arrays whose own pointers move. */
export function anchorsOf(flow: Flow<Family>): string[] {
  const used = [
    ...flow.accesses.map(({ pointer }) => pointer),
    ...flow.handovers.flatMap(({ pointers }) => [...pointers.values()]),
  ];
  const roots = new Set(used.flatMap(({ isWhole, roots }) => (isWhole ? [] : [...roots])));
  const moving = [...roots].filter((root) => flow.seeds.get(root)?.isWhole && anchorOf(flow, root));
  return moving.map((root) => `${anchorDeclaration(flow, root)} = ${root.name};`);
}

/** Spelled like the parameter, so that it holds whatever its macros and typedefs turn out to be. */
function anchorDeclaration(flow: Flow<Family>, root: Variable): string {
  const { declaration } = root;
  const { program } = flow.routine;
  const declarator = declaration.child("declarator")!;
  const base = new Editor(program.reading).text({ from: program.spanOf(declaration).from, to: declarator.from });
  return `${base.replace(/\b_*restrict_*\b/g, "").trim()} ${declarator.is("identifier") ? "" : "*"}${anchorOf(flow, root)}`;
}

function knownIn(helper: Routine, call: Node, { known, flow }: Frame<Carried>): Map<string, Variable> {
  const pairs = [...known].flatMap(([name, variable]) => {
    const parameter =
      helper.parameters[argumentsOf(call).findIndex((each) => flow.routine.variableOf(each.bare) === variable)];
    return parameter?.writes.length === 0 &&
      (isIndex(parameter.type) || parameter.type.struct) &&
      !parameter.type.pointers
      ? [[name, parameter] as const]
      : [];
  });
  return new Map(pairs);
}

function familiesOf({ seeds }: Flow<Carried>): Carried[] {
  return [...new Set([...seeds.values()].map(({ family }) => family))].sort((a, b) => a.name.localeCompare(b.name));
}

function extentsOf(flow: Flow<Carried>): string[] {
  return [...new Set(familiesOf(flow).flatMap(({ extents }) => extents))];
}

function interiorOf({ routine, seeds }: Flow<Carried>): number[] {
  return routine.parameters.flatMap((each, position) => (each && seeds.get(each)?.isWhole === false ? position : []));
}

function extraArguments(caller: Flow<Carried>, { flow, pointers }: Handover<Carried>): string[] {
  return [...extentsOf(flow), ...interiorOf(flow).map((position) => baseOf(caller, pointers.get(position)!))];
}

function addCopy(draft: Draft, id: string, flow: Flow<Carried>): Copy {
  const { routine: helper } = flow;
  const { program } = draft;
  const editor = new Editor(program.reading);
  const arity = (node: Node): number => parameterListOf(node).children.length;
  const declarations = program.functions
    .get(helper.name)!
    .filter((node) => arity(node) === arity(helper.node) || helper.parameters.length === 0);
  const anchors = interiorOf(flow)
    .map((position) => helper.parameters[position]!)
    .map((root) => anchorDeclaration(flow, root));
  for (const node of declarations) {
    editor.replace(program.declaredBy(node).find(({ name }) => name?.word === helper.name)!.name!, `\0${id}\0`);
    prepend(editor, parameterListOf(node), [...extentsOf(flow).map((name) => `int ${name}`), ...anchors]);
  }
  const suffix =
    familiesOf(flow)
      .map(({ name }) => name.split(",")[0])
      .join("_") || "swept";
  draft.copies.set(id, { id, helper, suffix, editor, declarations, calls: [] });
  return draft.copies.get(id)!;
}

/** They go first, since the last parameters may have defaults. */
function prepend(editor: Editor, list: Node, items: readonly string[]): void {
  if (items.length > 0) editor.wrap(tokenAt(list.from), "", `${items.join(", ")}, `);
}
