import { InputError, messageOf } from "../errors/input-error.js";
import type { Cluster } from "./cluster.js";
import type { Constraint } from "./constraint.js";
import type { Parameter, Value } from "./parameter.js";
import type { Random } from "./random.js";

/** Finds a cluster's valid combinations one at a time, by backtracking. */
export class Walker {
  /** The combination last found: an index for each parameter in the cluster's order. */
  readonly row: Int32Array;
  /** Values tried so far. */
  steps: number = 0;
  /** Whether a constraint has ever thrown, so that `raise` is worth calling. */
  anyThrown: boolean = false;
  /** After `bind` has said no: whether it would to all later values too. */
  capped: boolean = false;
  private level: number = 0;
  private deepest: number = 0;
  private readonly lists: (readonly Value[])[];
  private readonly values: Value[];
  private readonly tried: Int32Array;
  private readonly start: Int32Array;
  /** At each level, a constraint that threw. It is an error only if no other one rejects the combination. */
  private readonly thrown: (Constraint | undefined)[];

  /** With `random`, each list is entered at a random place. */
  constructor(
    private readonly cluster: Cluster,
    private readonly random?: Random,
  ) {
    this.lists = cluster.order.map((position) => cluster.parameters[position]!.values);
    this.values = Array.from(cluster.parameters, ({ values }) => values[0]!);
    this.row = new Int32Array(this.lists.length);
    this.tried = new Int32Array(this.lists.length);
    this.start = new Int32Array(this.lists.length);
    this.thrown = this.lists.map(() => undefined);
    this.enter(0);
  }

  /** Moves to the next valid combination, unless `steps` reaches `limit` first. */
  next(limit: number): "found" | "done" | "gave-up" {
    const { lists, tried, start } = this;
    while (this.level >= 0) {
      const { level } = this;
      const count = lists[level]!.length;
      if (tried[level] === count) {
        this.level--;
        continue;
      }
      if (this.steps++ >= limit) return "gave-up";
      const index = start[level]! + tried[level]!++;
      if (!this.bind(level, index < count ? index : index - count)) continue;
      if (level === lists.length - 1) {
        if (this.anyThrown) this.raise();
        return "found";
      }
      this.enter(level + 1);
    }
    return "done";
  }

  /** Gives the parameter at `level` a value, and says whether the constraints that this completes allow it. */
  bind(level: number, index: number): boolean {
    const { values } = this;
    const checks = this.cluster.checks[level]!;
    // A monotone constraint is asked early, with the parameters that are still unbound at their first values.
    for (; this.deepest > level; this.deepest--)
      values[this.cluster.order[this.deepest]!] = this.lists[this.deepest]![0]!;
    this.deepest = level;
    this.row[level] = index;
    values[this.cluster.order[level]!] = this.lists[level]![index]!;
    if (this.anyThrown) this.thrown[level] = undefined;
    for (let check = 0; check < checks.length; check++) {
      try {
        if (checks[check]!.holds(values)) continue;
        this.capped = checks[check]!.monotone === true;
        return false;
      } catch {
        this.thrown[level] = checks[check];
        this.anyThrown = true;
      }
    }
    return true;
  }

  /** Throws if a constraint failed to give an answer for the values bound at the first `depth` levels. */
  raise(depth: number = this.lists.length): void {
    const constraint = this.thrown.find((each, level) => each !== undefined && level < depth);
    if (constraint) meetsAll([constraint], this.cluster.parameters, this.values);
  }

  private enter(level: number): void {
    this.level = level;
    this.tried[level] = 0;
    if (this.random) this.start[level] = this.random.below(this.lists[level]!.length);
  }
}

/** Tests a whole configuration. One constraint may guard another, as `B != 0` does `A % B == 0`, in either order. */
export function meetsAll(
  constraints: readonly Constraint[],
  parameters: readonly Parameter[],
  values: readonly Value[],
): boolean {
  let failure: { constraint: Constraint; error: unknown } | undefined;
  for (const constraint of constraints) {
    try {
      if (!constraint.holds(values)) return false;
    } catch (error) {
      failure ??= { constraint, error };
    }
  }
  if (!failure) return true;
  const { constraint, error } = failure;
  const read = parameters.flatMap(({ name }, at) => (constraint.reads[at] ? [`${name}=${values[at]}`] : []));
  const where = read.length > 0 ? ` at ${read.join(" ")}` : "";
  throw new InputError(`${constraint.label} fails${where}: ${messageOf(error)}`, { cause: error });
}
