import { InputError } from "../errors/input-error.js";
import { cartesianSize, clustersOf } from "./cluster.js";
import type { Constraint } from "./constraint.js";
import { type Factor, factorOf, factorOfPoints, MAX_STEPS } from "./factor.js";
import { type Configuration, keyOf, MAX_PARAMETERS, type Parameter, type Point, type Value } from "./parameter.js";
import { type Random, seededRandom } from "./random.js";
import { meetsAll, Walker } from "./walker.js";

/** What a space is made from. */
export interface SpaceDescription {
  readonly parameters: readonly Parameter[];
  readonly constraints: readonly Constraint[];
  /** Where the configurations are known one by one, as in a recording: there are no others. */
  readonly only?: readonly Point[] | undefined;
}

/** Neighbours differ in one parameter: by any value (Hamming), or by one place in its list (adjacent). */
export type Neighbourhood = "hamming" | "adjacent";

/** Draws in a row that may all be repeats before sampling gives way to walking. */
const MAX_REPEATS = 1000;

/**
 * The configurations that meet a problem's constraints.
 *
 * @example
 * const space = new Space(problem);
 * for (const point of space.points()) console.log(space.configuration(point));
 */
export class Space {
  readonly parameters: readonly Parameter[];
  /** Combinations of values, before constraints. */
  readonly cartesian: number;
  /** Valid configurations. */
  readonly size: number;
  /** Whether the space was too large to count, so that `size` is an estimate. */
  readonly estimated: boolean;
  readonly constraints: readonly Constraint[];
  private readonly factors: readonly Factor[];
  private readonly members: ReadonlyMap<string, Point> | undefined;

  constructor({ parameters, constraints, only }: SpaceDescription) {
    requireSoundParameters(parameters);
    this.parameters = parameters;
    this.constraints = constraints;
    this.cartesian = cartesianSize(parameters);
    this.members = only && new Map(only.filter((point) => this.contains(point)).map((point) => [keyOf(point), point]));
    this.factors = this.members ? [factorOfPoints([...this.members.values()])] : factorsOf(parameters, constraints);
    this.size = this.factors.reduce((product, { size }) => product * size, 1);
    this.estimated = this.size > 0 && this.factors.some(({ at }) => !at);
  }

  configuration(point: Point): Configuration {
    return Object.fromEntries(this.parameters.map(({ name, values }, position) => [name, values[point[position]!]!]));
  }

  /** The point of a configuration, if it is in the space. */
  pointOf(configuration: Configuration): Point | undefined {
    const point = this.parameters.map(({ name, values }) => values.indexOf(configuration[name]!));
    return this.contains(point) ? point : undefined;
  }

  contains(point: Point): boolean {
    if (this.members) return this.members.has(keyOf(point));
    if (point.length !== this.parameters.length) return false;
    const values = this.parameters.map(({ values }, position) => values[point[position]!]);
    return !values.includes(undefined) && meetsAll(this.constraints, this.parameters, values as Value[]);
  }

  /** The valid points that differ from `point` in one parameter. */
  neighbours(point: Point, neighbourhood: Neighbourhood): Point[] {
    return this.parameters.flatMap(({ values }, position) => {
      const own = point[position]!;
      const indices = neighbourhood === "adjacent" ? [own - 1, own + 1] : [...values.keys()].filter((i) => i !== own);
      return indices.map((index) => point.with(position, index)).filter((other) => this.contains(other));
    });
  }

  /** Every point once, in a fixed order, without listing them. */
  *points(): Generator<Point, undefined> {
    if (this.size === 0) return;
    const { factors } = this;
    const point = this.parameters.map(() => 0);
    const walks = [factors[0]!.walk(point)];
    while (walks.length > 0) {
      if (walks.at(-1)!.next().done) walks.pop();
      else if (walks.length < factors.length) walks.push(factors[walks.length]!.walk(point));
      else if (this.confirms(point)) yield [...point];
    }
  }

  /** One point at random: uniformly, unless the space is both too large to list and extremely sparse. */
  sample(random: Random): Point {
    if (this.size === 0) throw new InputError(this.whyEmpty());
    for (let attempt = 0; attempt < 100_000; attempt++) {
      const point = this.parameters.map(() => 0);
      for (const factor of this.factors) factor.draw(random, point);
      if (this.confirms(point)) return point;
    }
    throw new InputError("no configuration that was drawn met the constraints. Do they depend only on parameters?");
  }

  /** Every point once, in a random order. Memory grows with the points drawn, not with the space. */
  *shuffled(random: Random): Generator<Point, undefined> {
    if (this.estimated || this.size > Number.MAX_SAFE_INTEGER) return yield* this.sampledOnce(random);
    // A Fisher-Yates shuffle of the ranks that stores only those that it has moved.
    const moved = new Map<number, number>();
    for (let last = this.size - 1; last >= 0; last--) {
      const drawn = random.below(last + 1);
      const rank = moved.get(drawn) ?? drawn;
      moved.set(drawn, moved.get(last) ?? last);
      moved.delete(last);
      yield this.at(rank);
    }
  }

  /** Names the constraint that took the last configurations of an empty space. */
  whyEmpty(): string {
    const { parameters, constraints } = this;
    if (this.members) return "the space is empty: none of its configurations is valid.";
    const isEmpty = (some: readonly Constraint[]): boolean =>
      clustersOf(parameters, some.map(lenient)).some((cluster) => new Walker(cluster).next(MAX_STEPS) === "done");
    const alone = constraints.find((constraint) => isEmpty([constraint]));
    if (alone) return `the space is empty: no configuration meets ${alone.label}.`;
    const last = constraints.find((_, index) => isEmpty(constraints.slice(0, index + 1))) ?? constraints.at(-1);
    return `the space is empty: ${last?.label} rejects every configuration that the constraints before it leave.`;
  }

  private at(rank: number): Point {
    const point = this.parameters.map(() => 0);
    for (const { at, size } of this.factors) {
      at!(rank % size, point);
      rank = (rank - (rank % size)) / size;
    }
    return point;
  }

  /** Listing shows all that a constraint reads. Without it, one may still read a parameter of another cluster. */
  private confirms(point: Point): boolean {
    return !this.estimated || this.contains(point);
  }

  private *sampledOnce(random: Random): Generator<Point, undefined> {
    const seen = new Set<string>();
    for (let repeats = 0; repeats < MAX_REPEATS; repeats++) {
      const point = this.sample(random);
      if (seen.has(keyOf(point))) continue;
      seen.add(keyOf(point));
      repeats = 0;
      yield point;
    }
    for (const point of this.points()) if (!seen.has(keyOf(point))) yield point;
  }
}

function requireSoundParameters(parameters: readonly Parameter[]): void {
  if (parameters.length === 0) throw new InputError("there is nothing to tune: give at least one parameter.");
  if (parameters.length > MAX_PARAMETERS) {
    throw new InputError(`there are ${parameters.length} parameters; the limit is ${MAX_PARAMETERS}.`);
  }
  const names = parameters.map(({ name }) => name);
  const repeated = names.find((name, position) => names.indexOf(name) !== position);
  if (repeated) throw new InputError(`parameter ${repeated} is declared twice.`);
}

/** The constraint, taken to hold wherever it throws. */
function lenient(constraint: Constraint): Constraint {
  const holds = (values: readonly Value[]): boolean => {
    try {
      return constraint.holds(values);
    } catch {
      return true;
    }
  };
  return { ...constraint, holds };
}

/** Builds the factors, and again whenever doing so shows that a constraint reads more than was known. */
function factorsOf(parameters: readonly Parameter[], constraints: readonly Constraint[]): Factor[] {
  const random = seededRandom(0);
  for (let probe = 0; probe < 32; probe++) {
    const values = parameters.map(({ values }) => values[random.below(values.length)]!);
    for (const constraint of constraints) lenient(constraint).holds(values);
  }
  const knownReads = (): string => constraints.map(({ reads }) => reads.join("")).join();
  for (;;) {
    const before = knownReads();
    try {
      const factors = clustersOf(parameters, constraints).map(factorOf);
      if (knownReads() === before) return factors;
    } catch (error) {
      if (knownReads() === before) throw error;
    }
  }
}
