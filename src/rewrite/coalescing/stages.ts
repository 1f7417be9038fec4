// Finds the accesses that do not coalesce, and which of them a tile in shared memory can serve.
import type { Extent } from "../annotations.js";
import { Algebra, keyOf } from "../meaning/algebra.js";
import type { Access, Flow } from "../meaning/flow.js";
import { baseOf, offsetOf } from "../meaning/offsets.js";
import type { Family } from "../meaning/pointers.js";
import { type Atom, Polynomial } from "../meaning/polynomial.js";
import { namesFor } from "../meaning/references.js";
import type { Variable } from "../meaning/routine.js";
import { constructorsOf, obstacleIn } from "../meaning/structs.js";
import { byThread, type Variance } from "../meaning/variance.js";
import { conditionsOf, contains, type Node } from "../syntax/tree.js";
import { type CountedLoop, countedLoopOf, firstOf, isAlwaysReached, isFixed, isHarmless } from "./loops.js";
import { commonPassesOf } from "./uneven-loops.js";

/** An access that walks along a row as a loop counts. */
interface Walk {
  readonly access: Access<Family>;
  readonly loop: Node;
  /** Its index is `start + stride * counter + offset`. */
  readonly start: Polynomial;
  readonly stride: number;
  readonly offset: number;
  readonly isPerThread: boolean;
}

/** The walks of one loop along one row, and so one tile. */
export interface Stage extends Omit<Walk, "access" | "loop" | "offset"> {
  readonly array: Variable;
  /** The name of the array's start. */
  readonly base: string;
  readonly loop: CountedLoop;
  /** With their offsets from `start`, of which the least is 0. */
  readonly accesses: readonly { readonly node: Node; readonly offset: number }[];
  /** What a tile needs beyond `stride` for each pass. */
  readonly spread: number;
  readonly loads: boolean;
  readonly stores: boolean;
  /** The array's length, where the loop itself does not show that a tile is within it. */
  readonly limit: Node | string | undefined;
}

/** Longer steps and wider windows would load more than they save. */
const [MAX_STRIDE, MAX_SPREAD] = [4, 32];

/** The accesses to one array that could gain, in sets that would share a tile. */
export function walksOf(flow: Flow<Family>, variance: Variance): Walk[][] {
  const sets: Walk[][] = [];
  for (const access of flow.accesses) {
    const walk = walkOf(flow, access, variance);
    const alike =
      walk &&
      sets.find(([each]) => each!.loop === walk.loop && each!.stride === walk.stride && each!.start.equals(walk.start));
    if (alike) alike.push(walk);
    else if (walk) sets.push([walk]);
  }
  return sets;
}

/** Whether neighbouring threads are further apart than one element. */
export function isScattered(index: Polynomial, variance: Variance): boolean {
  const [term, other] = index
    .unfolded()
    .terms.filter(({ atoms }) => atoms.some((atom) => variance.ofAtom(atom).has("thread 0")));
  if (!term) return false;
  const [{ source }] = term.atoms as [Atom];
  const isLookedUp =
    typeof source === "string" ||
    source.is("subscript_expression") ||
    !!variance.routine.variableOf(source)?.value?.all("subscript_expression").length;
  return other !== undefined || Math.abs(term.coefficient) !== 1 || term.atoms.length > 1 || isLookedUp;
}

/** Whether neighbouring threads are sure to be no further apart than one element. */
function isContiguous(index: Polynomial, variance: Variance): boolean {
  const isPlain = (atom: Atom): boolean =>
    /^(?:thread|index) /.test(atom.key) || !variance.ofAtom(atom).has("thread 0");
  return !isScattered(index, variance) && index.unfolded().atoms.every(isPlain);
}

function walkOf(flow: Flow<Family>, access: Access<Family>, variance: Variance): Walk | undefined {
  const { routine } = flow;
  const given = access.form === "element" || isCachedLoad(access) ? offsetOf(flow, access) : undefined;
  for (const loop of given
    ? access.node.upTo().filter((each) => each.is("for_statement") && contains(each.child("body")!, access.node))
    : []) {
    const counter = routine.variableOf(loop.child("condition")?.child("left")?.bare);
    if (!counter) continue;
    const isInner = ({ variables }: Atom): boolean =>
      variables.every((each) => each !== counter && contains(loop, each.node));
    const index = given!.unfolded(isInner);
    const step = Polynomial.of({ key: keyOf(counter), source: counter.name, variables: [counter] });
    if (!index.atoms.some(({ variables }) => variables.includes(counter))) continue;
    const slope = index.over(step.terms[0]!);
    const start = index.plus(slope.times(step), -1).plus(Polynomial.of(index.offset), -1);
    const isOutside = (each: Variable): boolean =>
      routine.lookUp(each.name, loop.from) === each && !routine.isWrittenIn(each, loop);
    const isInvariant = ({ source, variables }: Atom): boolean =>
      variables.every(isOutside) && (typeof source === "string" || isFixed(routine, source));
    if (!slope.isConstant || slope.offset < 1 || slope.offset > MAX_STRIDE || !start.atoms.every(isInvariant))
      return undefined;
    const first = firstOf(loop, counter);
    const origin = start.plus((first && new Algebra(routine, loop.from).of(first)?.times(slope)) ?? Polynomial.of(0));
    const isPerThread = origin.unfolded().atoms.some((atom) => byThread(variance.ofAtom(atom)));
    return isPerThread && isContiguous(origin, variance)
      ? undefined
      : { access, loop, start, stride: slope.offset, offset: index.offset, isPerThread };
  }
  return undefined;
}

/** Refuses walks that a tile would change the meaning of. `extents` are those of the annotation. */
export function stageOf(
  flow: Flow<Family>,
  variance: Variance,
  array: Variable,
  walks: readonly Walk[],
  extents: readonly Extent[],
): Stage {
  const { routine: kernel } = flow;
  const [{ stride, isPerThread, access: first, start: common }] = walks as [Walk];
  const refuse = (node: Node, reason: string): never => {
    throw kernel.program.refusal(node, reason);
  };
  const counted = countedLoopOf(kernel, walks[0]!.loop);
  const loop = { ...counted, passes: commonPassesOf(counted, variance) };
  const offsets = walks.map(({ offset }) => offset);
  const [least, most] = [Math.min(...offsets), Math.max(...offsets)];
  const spread = most - least + 1 - stride;
  const isSure = (offset: number, among: readonly Walk[] = walks): boolean =>
    isAlwaysReached(
      loop,
      among.flatMap((each) => (each.offset === offset ? each.access.node : [])),
    );
  if (spread > MAX_SPREAD)
    refuse(first.node, `the loop reaches over ${MAX_SPREAD} elements along ${array.name} in one pass.`);
  if (array.type.qualifiers.includes("volatile")) refuse(first.node, `${array.name} is volatile.`);

  const obstacle =
    obstacleIn(kernel.program, array.type) ?? (constructorsOf(array.type).length > 0 && "has a constructor");
  if (obstacle) refuse(first.node, `a tile holds plain data, and ${array.type.name} ${obstacle}.`);

  // What a lambda does, or a reference was bound to, may happen in the loop wherever it is written.
  const mayBeInLoop = (node: Node): boolean =>
    contains(loop.body, node) ||
    node.upTo().some((each) => each.is("lambda_expression")) ||
    namesFor(node).some((each) => kernel.referencesTo(each).some(({ scope }) => contains(scope, loop.body)));
  const inLoop = flow.accesses.filter(({ part }) => mayBeInLoop(part));
  const handovers = flow.handovers.filter(({ call }) => mayBeInLoop(call));
  const stores = inLoop.some(({ kind }) => kind !== "load") || handovers.some((each) => each.flow.writes());
  if (stores) {
    const other =
      inLoop.find((access) => access.kind === "lent" || !walks.some((each) => each.access === access))?.node ??
      handovers[0]?.call;
    if (other) refuse(other, `the loop writes ${array.name}, and this access would miss what is in the tile.`);
    const writing = walks.filter(({ access }) => access.kind !== "load");
    const isWhole =
      spread === 0 &&
      Array.from({ length: stride }, (_, step) => least + step).every((offset) => isSure(offset, writing));
    if (!isPerThread || !isWhole)
      refuse(
        writing[0]!.access.node,
        `a thread does not write every element of a row of its own in ${array.name}, so a tile would overwrite others.`,
      );
  }

  const isShown = isSure(least) && isSure(most);
  const limit = isShown
    ? undefined
    : extents.map(({ text }) => `(${text})`).join(" * ") || guardedLimitOf(flow, loop, walks);
  if (!isShown && !limit)
    refuse(
      first.node,
      `not every pass reads ${array.name} here, so a tile could run past its end. Give its length: coalesce ${array.name}[n].`,
    );
  if (!isShown && !common.atoms.every(({ source }) => typeof source === "string" || isHarmless(kernel, source)))
    refuse(first.node, `not every pass reads ${array.name} here, and finding its row reads memory or divides.`);
  const base = baseOf(flow, { ...first.pointer, roots: new Set([array]) });
  const names = [array.name, ...extents.flatMap(({ parameters }) => parameters)];
  const hidden = names.find((name) => !kernel.lookUp(name, loop.node.from)?.isParameter);
  if (hidden) refuse(loop.node, `another variable hides ${hidden} here.`);
  return {
    ...{ array, base, loop, stride, spread, isPerThread, stores, limit },
    start: common.plus(Polynomial.of(least)),
    accesses: walks.map(({ access, offset }) => ({
      node: isCachedLoad(access) ? access.node.parent!.parent! : access.node,
      offset: offset - least,
    })),
    loads: walks.some(({ access }) => access.kind !== "store" || access.part.bare !== access.node),
  };
}

function isCachedLoad({ form, kind }: Access<Family>): boolean {
  return form === "address" && kind === "load";
}

/** The `n` of `if (i < n) … a[i]`, where that is all that stands between the loop and a single walk. */
function guardedLimitOf(flow: Flow<Family>, loop: CountedLoop, walks: readonly Walk[]): Node | undefined {
  const { routine } = flow;
  const [{ access, offset, stride }] = walks as [Walk];
  const [condition, other] = conditionsOf(access.node, loop.body);
  const test = condition?.bare;
  if (!test || other || test.operator !== "<" || stride > 1 || walks.some((each) => each.offset !== offset))
    return undefined;
  const isInBranch =
    contains(condition!.parent!.child("consequence") ?? condition!, access.node) && isAlwaysReached(loop, [test]);
  const [index, limit] = [new Algebra(routine, access.node.from).of(test.child("left")!), test.child("right")!];
  const isOutside = limit.all("identifier").every((name) => {
    const variable = routine.variableOf(name);
    return !variable || (!contains(loop.node, variable.node) && !routine.isWrittenIn(variable, loop.node));
  });
  const isSame = index?.unfolded().equals(offsetOf(flow, access)!.unfolded()) && !routine.isChangedIn(test, loop.body);
  return isInBranch &&
    isOutside &&
    isSame &&
    loop.body.all("continue_statement").length === 0 &&
    isHarmless(routine, limit)
    ? limit
    : undefined;
}
