import { isPure, readsMemory } from "../meaning/algebra.js";
import { BARRIER, COLLECTIVE } from "../meaning/builtins.js";
import type { Polynomial } from "../meaning/polynomial.js";
import type { Routine, Variable } from "../meaning/routine.js";
import { isIndex, isInteger, isPointer, isReadOnly, isShared } from "../meaning/types.js";
import { evaluate } from "../syntax/formula.js";
import type { Span } from "../syntax/macros.js";
import { contains, type Node, targetOf } from "../syntax/tree.js";

/** `for (counter = first; counter < bound; counter++)`, which can be cut into tiles. */
export interface CountedLoop {
  readonly node: Node;
  readonly body: Node;
  readonly counter: Variable;
  readonly first: Node;
  readonly bound: Node;
  /** Whether the test is `<=`. */
  readonly isInclusive: boolean;
  /** How often it goes round, where each thread has its own `first`. */
  readonly passes?: Polynomial | undefined;
}

const TOGETHER = new RegExp(`${BARRIER.source}|${COLLECTIVE.source}`);

/** Refuses a loop of another form. */
export function countedLoopOf(kernel: Routine, node: Node): CountedLoop {
  const refuse = (place: Span, reason: string): never => {
    throw kernel.program.refusal(place, reason);
  };
  const [test, step, body] = ["condition", "update", "body"].map((role) => node.child(role)?.bare);
  const counter = kernel.variableOf(test?.child("left")?.bare);
  const first = counter && firstOf(node, counter);
  const isByOne =
    step?.operator === "++" || (step?.operator === "+=" && kernel.program.wordsIn(step.child("right")!).join() === "1");
  const bound = test?.child("right");
  if (
    !counter ||
    !first ||
    !isByOne ||
    !counter.writes.includes(step) ||
    !["<", "<="].includes(test!.operator) ||
    !isIndex(counter.type) ||
    !isInteger(kernel.typeOf(bound!))
  )
    return refuse(node, "the loop is not of the form for (int i = first; i < bound; i++).");
  if (
    kernel.isWrittenIn(counter, body!) ||
    [first, bound!].some((each) => kernel.isChangedIn(each, node) || !isFixed(kernel, each))
  )
    refuse(node, "the loop's counter or bounds may change while it runs.");
  const exit = body!
    .all("return_statement", "break_statement")
    .find((each) => each.is("return_statement") || targetOf(each) === node);
  if (exit) refuse(exit, "a thread may leave the loop early here, and the others need it to move their data.");
  const meeting = meetingIn(kernel, body!);
  if (meeting) refuse(meeting, "threads already work together in the loop.");
  return { node, body: body!, counter, first, bound: bound!, isInclusive: test!.operator === "<=" };
}

/** The value that a `for` gives its counter, if its header does no more than that. */
export function firstOf(loop: Node, counter: Variable): Node | undefined {
  const start = loop.child("initializer")?.bare;
  if (counter.declaration === start)
    return start.children.filter(({ role }) => role === "declarator").length === 1 ? counter.value : undefined;
  return start?.operator === "=" && counter.writes.includes(start) ? start.child("right") : undefined;
}

/** A barrier or the like, which idle threads must not skip. */
export function meetingIn(kernel: Routine, node: Node): Span | undefined {
  return kernel.find(TOGETHER, node);
}

/** Whether its value hangs only on private variables, and on memory that the kernel cannot write. */
export function isFixed(kernel: Routine, node: Node): boolean {
  const isSettled = (owner: Routine, name: Node): boolean => {
    const type = owner.variableOf(name)?.type ?? owner.program.globals.get(name.word);
    if (!type || isShared(type) || type.isReference || type.qualifiers.includes("volatile")) return !type;
    const isOwn = owner.variableOf(name) !== undefined;
    if (isOwn && type.pointers > 0)
      return isReadOnly(type) && (owner !== kernel || owner.variableOf(name)!.isParameter);
    return isReadOnly(type) || (isOwn && !isPointer(type));
  };
  const parts = [[kernel, node] as const, ...kernel.reachedFrom(node).map((helper) => [helper, helper.body] as const)];
  return (
    isPure(kernel, node) &&
    (!readsMemory(kernel, node) ||
      parts.every(([owner, part]) => part.all("identifier").every((name) => isSettled(owner, name))))
  );
}

/** Whether a thread that would not have reached it can evaluate it, on values that may be nonsense. */
export function isHarmless(kernel: Routine, node: Node): boolean {
  const helpers = kernel.reachedFrom(node);
  const mayTrap = (owner: Routine, each: Node): boolean => {
    const divisor = /^[/%]=?$/.test(each.operator) ? each.child("right")! : undefined;
    if (!divisor || owner.typeOf(divisor)?.name === "float") return false;
    const formula = owner.formulaOf(divisor);
    return formula === undefined || evaluate(formula, () => 1) === 0;
  };
  const loops = helpers.some(({ body }) => body.all("for_statement", "while_statement", "do_statement").length > 0);
  const parts = [[kernel, node] as const, ...helpers.map((helper) => [helper, helper.body] as const)];
  return (
    isPure(kernel, node) &&
    !readsMemory(kernel, node) &&
    !loops &&
    !parts.some(([owner, part]) => part.all().some((each) => mayTrap(owner, each)))
  );
}

/** Whether every pass through a loop's body evaluates one of `nodes`. */
export function isAlwaysReached({ node: loop, body }: CountedLoop, nodes: readonly Node[]): boolean {
  const skips = body.all("continue_statement").filter((each) => targetOf(each) === loop);
  const early = nodes.filter(({ from }) => skips.every((skip) => from < skip.from));
  const reaches = (node: Node): boolean => {
    if (early.includes(node)) return true;
    if (!early.some((each) => contains(node, each)) || node.is("lambda_expression")) return false;
    const branches = [node.child("consequence"), node.child("alternative")];
    if (branches.every((branch) => branch && reaches(branch))) return true;
    const isSure = ({ role }: Node): boolean =>
      !["consequence", "alternative", "body", "update"].includes(role ?? "") &&
      !(role === "right" && ["&&", "||"].includes(node.operator));
    return node.children.filter(isSure).some(reaches);
  };
  return reaches(body);
}
