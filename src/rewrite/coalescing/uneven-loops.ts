// Two kinds of loop whose counters differ from thread to thread, and which a group can still go round together.
import { Algebra } from "../meaning/algebra.js";
import { type Atom, Polynomial } from "../meaning/polynomial.js";
import { isIndex } from "../meaning/types.js";
import { byThread, type Variance } from "../meaning/variance.js";
import type { Node } from "../syntax/tree.js";
import { type CountedLoop, firstOf } from "./loops.js";

/** The passes of `for (i = start; i < start + n; i++)`, if they are the same for all threads and `start` is not. */
export function commonPassesOf(
  { node, first, bound, isInclusive }: CountedLoop,
  variance: Variance,
): Polynomial | undefined {
  if (!byThread(variance.of(first))) return undefined;
  const [from, to] = [first, bound].map((each) => new Algebra(variance.routine, node.from).of(each));
  const passes =
    from &&
    to
      ?.plus(from, -1)
      .plus(Polynomial.of(Number(isInclusive)))
      .unfolded(variesIn(variance));
  return passes?.atoms.some(variesIn(variance)) ? undefined : passes;
}

/**
 * The operands of the header of `for (int i = thread + common; i < bound; i += threads)`. The group's first thread is the
 * last to leave such a loop.
 */
export function gridStrideOf(
  loop: Node,
  variance: Variance,
): Record<"counter" | "first" | "bound" | "step", Node> | undefined {
  const { routine } = variance;
  const [test, update] = ["condition", "update"].map((role) => loop.child(role)?.bare);
  const [name, bound, step] = [test?.child("left")?.bare, test?.child("right"), update?.child("right")];
  const counter = routine.variableOf(name);
  const isOfForm =
    counter?.declaration.parent === loop &&
    firstOf(loop, counter) &&
    test?.operator === "<" &&
    update?.operator === "+=";
  if (!isOfForm || !counter?.value || !isIndex(counter.type) || counter.writes.some((write) => write !== update))
    return undefined;
  const algebra = new Algebra(routine, loop.from);
  const [first, stride] = [counter.value, step!].map((each) => algebra.of(each)?.unfolded());
  const [own, other] = first?.terms.filter(({ atoms }) => atoms.some(variesIn(variance))) ?? [];
  const isThread = own?.coefficient === 1 && /^(?:thread|index) 0$/.test(own.atoms.map(({ key }) => key).join());
  const isForwards = stride?.terms.every(
    ({ coefficient, atoms }) => coefficient > 0 && atoms.every(({ key }) => /^(?:threads|groups|extent) \d$/.test(key)),
  );
  return isThread && !other && isForwards && !routine.isChangedIn(bound!, loop)
    ? { counter: name!, first: counter.value, bound: bound!, step: step! }
    : undefined;
}

function variesIn(variance: Variance): (atom: Atom) => boolean {
  return (atom) => byThread(variance.ofAtom(atom));
}
