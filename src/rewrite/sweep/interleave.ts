// Turns a kernel for one task into one for several, whose data is interleaved, after Shigeoka, Okuyama, Ino and Hagihara,
// "GPUにおいてパラメータスイープを高速化するための並列方式" (a parallel scheme for speeding up parameter sweeps on a GPU).

import type { Annotation } from "../annotations.js";
import type { Draft } from "../draft.js";
import { type Carried, type Frame, framesOf, readdress } from "../frames.js";
import { arrayPlanOf } from "../layouts/layout.js";
import { BARRIER, geometryOf } from "../meaning/builtins.js";
import { Flow } from "../meaning/flow.js";
import { reachesOne } from "../meaning/one-element.js";
import { parameterListOf } from "../meaning/program.js";
import type { Routine, Variable } from "../meaning/routine.js";
import { isShared } from "../meaning/types.js";
import { Variance } from "../meaning/variance.js";
import { Editor } from "../syntax/editor.js";
import { closing } from "../syntax/lexer.js";
import { isAddress, type Node, tokenAt } from "../syntax/tree.js";
import { BY_TASK, ignoresGroups, requireCommonBarriers, requireNothingShared } from "./independence.js";

export const TASKS: string = "SWEEP_TASKS";
/** A launch says which tasks take part in 64 bits. */
export const MAX_TASKS: number = 64;

export function interleave(draft: Draft, kernel: Routine, annotation: Annotation): void {
  const { program } = draft;
  const listed = annotation.subjects.map(({ variable }) => variable);
  if (listed.length === 0) throw annotation.refusal("sweep needs the parameters that differ from task to task.");
  if (draft.macro(TASKS) !== TASKS) throw annotation.refusal(`a sweep needs the name ${TASKS} for itself.`);
  if (program.functions.get(kernel.name)!.length > 1)
    throw annotation.refusal(`${kernel.name} is declared twice, and a sweep changes its parameters.`);
  const deep = listed.find(({ type }) => type.pointers > 1 || type.extents.length > 0 || type.isReference);
  if (deep) throw annotation.refusal(`${deep.name} is neither a scalar nor a plain pointer.`);
  const unsized = kernel.variables.filter(
    ({ type, isParameter }) => isShared(type) && (isParameter || type.extents.includes(undefined)),
  );
  const arrays = [...new Set([...listed.filter(({ type }) => type.pointers > 0), ...unsized])];
  const scalars = listed.filter((each) => !arrays.includes(each));
  requireNothingShared(kernel, arrays);

  const family = { name: arrays.map(({ name }) => name).join(", "), splitsElements: false, extents: [] };
  const flow = new Flow<Carried>(kernel, new Map(arrays.map((array) => [array, { family, isWhole: true }])));
  const variance = new Variance(kernel, new Map([...arrays, ...scalars].map((each) => [each, BY_TASK])));
  const isAffected = (helper: Routine): boolean =>
    [helper, ...helper.reachedFrom(helper.body)].some(
      (each) => sharedIn(each).length > 0 || each.body.all().some(geometryOf) || each.find(BARRIER, each.body),
    );
  const frames = framesOf(draft, flow, variance, isAffected);
  for (const frame of frames) rewriteBody(frame, arrays);
  rewriteHead(draft, kernel, scalars);
  draft.include("tasks");

  const plan = draft.planOf(kernel);
  const hasBarriers = kernel.find(BARRIER, kernel.body) !== undefined;
  const isAlone =
    !hasBarriers &&
    unsized.length === 0 &&
    frames.every(({ flow: { routine } }) => sharedIn(routine).length === 0 && ignoresGroups(routine));
  const values = Array.from({ length: Math.log2(MAX_TASKS) + 1 }, (_, bits) => 2 ** bits);
  plan.choices.push({
    name: TASKS,
    values,
    start: 32,
    meaning: "How many tasks are interleaved, and run in one launch.",
  });
  plan.sweep = {
    arrays: arrays.filter(({ type }) => !isShared(type)).map((array) => arrayPlanOf(kernel, array)),
    scalars: scalars.map((each) => kernel.parameters.indexOf(each)),
    ...{ hasBarriers, ignoresGroups: isAlone },
  };
}

/** The mask of tasks comes first, each scalar becomes an array, and a stated size of a group no longer holds. */
function rewriteHead(draft: Draft, kernel: Routine, scalars: readonly Variable[]): void {
  const { editor, program } = draft;
  const plain = new Editor(program.reading);
  editor.wrap(tokenAt(parameterListOf(kernel.node).from), "", "const ks_mask ks_active, ");
  const values = scalars.map(({ name, declaration }) => {
    const [span, all] = [program.spanOf(declaration), program.unit.fresh(`${name}_tasks`)];
    const type = plain.text(declaration.child("type")!);
    editor.replace(span, `KS_GLOBAL const ${type} *${all}`);
    return `${plain.text(span)} = ${all}[ks_task()];`;
  });
  draft.begin(kernel, ["if (!(ks_active >> ks_task() & 1)) return;", ...values]);
  const { from } = program.spanOf(kernel.node);
  const words = program.wordsIn({ from, to: kernel.body.from });
  for (const [at, word] of words.entries()) {
    if (!/^(?:reqd_work_group_size|work_group_size_hint|__launch_bounds__)$/.test(word)) continue;
    const last = words[at + 1] === "(" ? closing(words, at + 1) : at;
    editor.replace({ from: from + at, to: from + last + 1 }, "");
  }
}

function rewriteBody(frame: Frame<Carried>, arrays: readonly Variable[]): void {
  const { flow, editor } = frame;
  const { routine } = flow;
  requireCommonBarriers(frame);
  for (const access of flow.accesses) readdress(frame, access, (offset) => `KS_OWN(${offset})`);
  for (const node of routine.body.all()) {
    const { query, axis } = geometryOf(node) ?? {};
    if (query && node.is("call_expression")) editor.replace(node.child("function")!, `ks_task_${query}`);
    else if (query) editor.replace(node, `ks_task_${query}(${axis})`);
  }
  for (const variable of sharedIn(routine).filter((each) => !arrays.includes(each))) {
    if (variable.type.extents.includes(undefined))
      throw routine.program.refusal(
        variable.node,
        "shared memory of no fixed size must be declared in the kernel itself.",
      );
    // Interleaved, tasks are in neighbouring banks. That is not possible if a part is handed on as an array.
    const elements = variable.uses.map((use) => elementAround(routine, use, variable));
    const declarator = variable.node.upTo().find((each) => !each.parent!.is("array_declarator"))!;
    const isInterleaved =
      !elements.includes(undefined) && declarator.all("array_declarator").length >= variable.type.extents.length;
    editor.wrap(isInterleaved ? declarator : variable.node, "", `[${TASKS}]`);
    for (const node of isInterleaved ? elements : variable.uses) editor.wrap(node!, "", "[ks_task()]");
  }
}

function sharedIn({ variables }: Routine): Variable[] {
  return variables.filter(({ type }) => isShared(type) && type.pointers === 0);
}

/** `tile[y][x]` for a use of `tile`, unless it reaches more than that element. */
function elementAround(routine: Routine, use: Node, { type }: Variable): Node | undefined {
  let node = use;
  for (const _ of type.extents) {
    const { parent, role } = node.bracketed;
    if (!parent!.is("subscript_expression") || role !== "argument") return undefined;
    node = parent!;
  }
  const { parent } = node.bracketed;
  return isAddress(parent) && !reachesOne(routine, parent!, type.name) ? undefined : node;
}
