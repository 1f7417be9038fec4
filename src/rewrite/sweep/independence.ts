// What must hold for several tasks to share a launch, and even a group, without noticing each other.
import type { Carried, Frame } from "../frames.js";
import { Algebra } from "../meaning/algebra.js";
import { BARRIER, COLLECTIVE, geometryOf, isGeometryName } from "../meaning/builtins.js";
import { flowOf } from "../meaning/flow.js";
import { requirePlainImplicitCode } from "../meaning/implicit.js";
import { Polynomial } from "../meaning/polynomial.js";
import { isLeaked, namesFor } from "../meaning/references.js";
import type { Routine, Variable } from "../meaning/routine.js";
import { isIndex, isPointer, isReadOnly, isShared } from "../meaning/types.js";
import type { Causes } from "../meaning/variance.js";
import { isAddress, isAssigned, mayPrecede, type Node } from "../syntax/tree.js";
import { Refusal } from "../syntax/unit.js";

export const BY_TASK: Causes = new Set(["task"]);

/** `own` are the parameters of which each task has its own. */
export function requireNothingShared(kernel: Routine, own: readonly Variable[]): void {
  const { program } = kernel;
  requirePlainImplicitCode(kernel);
  const collective = kernel.find(COLLECTIVE, kernel.body);
  if (collective)
    throw program.refusal(collective, `${program.wordsIn(collective)} relies on a warp or group being of one task.`);
  for (const array of kernel.parameters) {
    if (!array?.type.pointers || own.includes(array) || isReadOnly(array.type)) continue;
    const flow = flowOf(kernel, array);
    if (!(flow instanceof Refusal) && !flow.writes()) continue;
    const write = flow instanceof Refusal ? undefined : flow.accesses.find(({ kind }) => kind !== "load");
    throw program.refusal(
      write?.node ?? array.node,
      `${array.name} is common to all tasks, and may be written. List it in the sweep, or make it const.`,
    );
  }
  for (const routine of [kernel, ...kernel.reachedFrom(kernel.body)]) {
    for (const name of routine.body.all("identifier")) {
      const variable = routine.variableOf(name);
      const type = variable?.type ?? program.globals.get(name.word);
      if (type && isShared(type) && type.qualifiers.includes("volatile"))
        throw program.refusal(
          name,
          `${name.word} is volatile shared memory, which suggests that it relies on a warp being of one task.`,
        );
      if (type && !variable && isShared(type))
        throw program.refusal(
          name,
          `all tasks would share ${name.word}. Declare it in the kernel, and each gets its own.`,
        );
      if (
        type &&
        !isReadOnly(type) &&
        (variable ? type.qualifiers.includes("static") && !isShared(type) : !isOnlyRead(routine, name))
      )
        throw program.refusal(name, `all tasks would share the variable ${name.word}.`);
      if (!variable && isGeometryName(name.word) && !geometryOf(name.parent!))
        throw program.refusal(name, `${name.word} is used whole. Name its x, y and z.`);
    }
  }
}

/** Whether a use of a variable takes a plain value out of it. */
function isOnlyRead(routine: Routine, use: Node): boolean {
  const part = routine.partAround(use);
  const type = routine.typeOf(part);
  const isKept = (node: Node): boolean => isAddress(node.parent) || routine.referencesTo(node).length > 0;
  return (
    !!type &&
    !isPointer(type) &&
    !isLeaked(routine, part) &&
    !namesFor(part).some((each) => isKept(each) || isAssigned(each))
  );
}

/** The tasks of a group meet at its barriers, so their data must not decide which those are. */
export function requireCommonBarriers({ flow: { routine }, variance }: Frame<Carried>): void {
  const differs = (node: Node): boolean =>
    ["task", "shared"].some((cause) => variance.ofReaching(node, routine.body).has(cause));
  const barriers = routine.body
    .all("call_expression")
    .filter(
      (call) => BARRIER.test(call.word) || routine.calledBy(call).some((helper) => helper.find(BARRIER, helper.body)),
    );
  const isAhead = (exit: Node): boolean => barriers.some((barrier) => mayPrecede(exit, barrier));
  const exits = [
    ...routine.body.all("return_statement").filter(isAhead),
    ...(barriers.length > 0 ? routine.body.all("goto_statement") : []),
  ];
  const odd = [...barriers, ...exits].find(differs);
  if (odd)
    throw routine.program.refusal(
      odd,
      "a task's data decides whether a barrier is reached, so tasks cannot share a group.",
    );
}

/** Whether a function asks only for places in the whole launch, even if by `group * threads + thread`. */
export function ignoresGroups(routine: Routine): boolean {
  const isSummed = ({ parent }: Node): boolean =>
    isIndex(routine.typeOf(parent!)) &&
    (parent!.is("parenthesized_expression", "cast_expression") ||
      (parent!.is("binary_expression") && ["+", "-", "*"].includes(parent!.operator)));
  return routine.body.all().every((node) => {
    const { query, axis } = geometryOf(node) ?? {};
    if (!query || query === "index" || query === "extent") return true;
    const atom = (kind: string): Polynomial => Polynomial.of({ key: `${kind} ${axis}`, source: kind, variables: [] });
    const sum = new Algebra(routine, node.from).of(node.upTo().find((each) => !isSummed(each))!);
    if (!sum?.atoms.some(({ key }) => key === `${query} ${axis}`)) return false;
    const whole = sum.mapped(({ key }) =>
      key === `thread ${axis}` ? atom("index").plus(atom("group").times(atom("threads")), -1) : undefined,
    );
    return whole.terms.every(({ atoms }) => {
      const count = (kind: string): number => atoms.filter(({ key }) => key === `${kind} ${axis}`).length;
      return count("thread") + count("group") === 0 && count("threads") === count("groups");
    });
  });
}
