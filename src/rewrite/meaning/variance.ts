import { calleeOf, conditionsOf, contains, LOOPS, type Node, targetOf } from "../syntax/tree.js";
import { ATOMIC, COLLECTIVE, geometryOf, isGeometryName } from "./builtins.js";
import type { Atom } from "./polynomial.js";
import type { Routine, Variable } from "./routine.js";
import { isShared } from "./types.js";

/** What a value may differ by: "thread 0" to "thread 2", "group 0" to "group 2", "shared" memory, or a cause of the caller's own. */
export type Causes = ReadonlySet<string>;

const AXES = [0, 1, 2];

/** Follows what each value of a function depends on, through assignments and the conditions that they are under. */
export class Variance {
  private readonly causes = new Map<Variable, Set<string>>();

  /** `seeds` has what parameters, and the memory that they point to, differ by. */
  constructor(
    readonly routine: Routine,
    seeds: ReadonlyMap<Variable, Causes> = new Map(),
  ) {
    for (const variable of routine.variables) this.causes.set(variable, new Set(seeds.get(variable)));
    for (let grown = true; grown; ) {
      grown = false;
      for (const [variable, known] of this.causes) {
        const { size } = known;
        for (const cause of this.causesOf(variable)) known.add(cause);
        grown ||= known.size > size;
      }
    }
  }

  of(node: Node): Causes {
    const { routine } = this;
    const causes = new Set<string>();
    for (const part of [node, ...routine.reachedFrom(node).map(({ body }) => body)])
      for (const each of part.all()) for (const cause of ownCausesOf(each)) causes.add(cause);
    for (const name of node.all("identifier"))
      for (const cause of this.ofVariable(routine.variableOf(name))) causes.add(cause);
    return causes;
  }

  ofAtom({ source, variables }: Atom): Causes {
    return typeof source === "string"
      ? new Set(variables.flatMap((each) => [...this.ofVariable(each)]))
      : this.of(source);
  }

  ofVariable(variable: Variable | undefined): Causes {
    return (variable && this.causes.get(variable)) ?? new Set();
  }

  /** What decides whether, or how often, a node is reached from the start of `limit`. Returns are left to the caller. */
  ofReaching(node: Node, limit: Node): Causes {
    const loops = node.upTo(limit).filter((each) => each.is(...LOOPS, "switch_statement"));
    const exits = loops.flatMap((loop) =>
      loop.all("break_statement", "continue_statement").filter((jump) => targetOf(jump) === loop),
    );
    const conditions = [node, ...exits].flatMap((each) => conditionsOf(each, limit));
    return new Set(conditions.flatMap((condition) => [...this.of(condition)]));
  }

  /** That of a function that it calls. */
  inside(helper: Routine, given: readonly Node[]): Variance {
    const seeds = helper.parameters.flatMap((parameter, index) =>
      parameter && given[index] ? [[parameter, this.of(given[index])] as const] : [],
    );
    return new Variance(helper, new Map(seeds));
  }

  private causesOf(variable: Variable): string[] {
    const { routine } = this;
    const { value, writes, type, declaration, isAliased } = variable;
    const own = value ? [...this.of(value)] : [];
    // All threads see the same shared memory, whoever wrote it.
    if (isShared(type) && type.pointers === 0) return ["shared"];
    // What is done under another name cannot be followed, so it may depend on anything that the function does.
    if (isAliased || (routine.jumps && writes.length > 0)) return [...this.of(routine.body)];
    const block = declaration.upTo().find((each) => contains(each, variable.scope))!;
    return own.concat(writes.flatMap((write) => [...this.of(write), ...this.ofReaching(write, block)]));
  }
}

function ownCausesOf(node: Node): string[] {
  const geometry = geometryOf(node);
  const everywhere = AXES.flatMap((axis) => [`thread ${axis}`, `group ${axis}`]);
  if (geometry) {
    const kinds =
      geometry.query === "index" ? ["thread", "group"] : ["thread", "group"].filter((kind) => kind === geometry.query);
    return kinds.flatMap((kind) =>
      (geometry.axis === undefined ? AXES : [geometry.axis]).map((axis) => `${kind} ${axis}`),
    );
  }
  if (node.is("call_expression") && (ATOMIC.test(calleeOf(node).word) || /^clock/.test(node.word))) return everywhere;
  const isLoose = node.is("identifier") && isGeometryName(node.word) && !geometryOf(node.parent!);
  return isLoose || (node.children.length === 0 && COLLECTIVE.test(node.word) && node.word !== "warpSize")
    ? everywhere
    : [];
}

export function byThread(causes: Causes): boolean {
  return AXES.some((axis) => causes.has(`thread ${axis}`));
}
