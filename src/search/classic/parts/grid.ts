import type { Point } from "../../../space/parameter.js";
import type { Random } from "../../../space/random.js";
import type { Neighbourhood, Space } from "../../../space/space.js";
import type { History } from "./history.js";
import { repairer } from "./repair.js";

/** A place in the unit cube, which has an axis for each free parameter and an equal cell on it for each value. */
export type Position = readonly number[];

/** Beyond this, a parameter's Hamming neighbours are sampled, or one step could take the whole budget. */
const MAX_ALTERNATIVES = 64;
const MAX_DRAWS = 20;

/** The ways to move through a space. Every point that comes out meets the constraints. */
export class Grid {
  /** How many values each parameter has. */
  readonly lengths: readonly number[];
  /** The parameters that have more than one value. */
  readonly free: readonly number[];
  /** The point itself if it is valid, and otherwise a valid one near it. */
  readonly repair: (point: Point) => Point;

  constructor(
    readonly space: Space,
    private readonly random: Random,
    private readonly history: History,
  ) {
    this.lengths = space.parameters.map(({ values }) => values.length);
    this.free = [...this.lengths.keys()].filter((parameter) => this.lengths[parameter]! > 1);
    this.repair = repairer(space, random, this.free);
  }

  /** A random point: an unvisited one, unless those are rare. */
  sample(): Point {
    let point = this.space.sample(this.random);
    for (let draw = 1; draw < MAX_DRAWS && this.history.has(point); draw++) point = this.space.sample(this.random);
    return point;
  }

  samples(count: number): Point[] {
    return Array.from({ length: Math.min(count, 2 * this.space.size + 6) }, () => this.sample());
  }

  /** The neighbours that differ in one given parameter, in a random order. */
  alternatives(point: Point, parameter: number, neighbourhood: Neighbourhood): Point[] {
    const [own, length] = [point[parameter]!, this.lengths[parameter]!];
    const indices = new Set([own - 1, own + 1]);
    if (neighbourhood === "hamming") {
      for (let index = 0; index < Math.min(length, MAX_ALTERNATIVES); index++) {
        indices.add(length > MAX_ALTERNATIVES ? this.random.below(length) : index);
      }
    }
    const others = [...indices].filter((index) => index !== own && index >= 0 && index < length);
    const points = this.random.shuffle(others).map((index) => point.with(parameter, index));
    return points.filter((other) => this.space.contains(other));
  }

  /** In a random order, so that a budget that ends among them favours no parameter. */
  neighbours(point: Point, neighbourhood: Neighbourhood): Point[] {
    return this.random.shuffle(this.free.flatMap((parameter) => this.alternatives(point, parameter, neighbourhood)));
  }

  /** Walks from neighbour to neighbour: as many steps as `fraction` of the free parameters, and at least one. */
  perturb(point: Point, fraction: number, neighbourhood: Neighbourhood = "hamming"): Point {
    const steps = Math.max(1, Math.round(fraction * this.free.length));
    for (let step = 0; step < steps; step++) {
      const next = this.randomNeighbour(point, neighbourhood);
      if (!next) return this.sample();
      point = next;
    }
    return point;
  }

  positionOf(point: Point): Position {
    return this.free.map((parameter) => (point[parameter]! + 0.5) / this.lengths[parameter]!);
  }

  /** The point whose cell holds a position, or is nearest to it. */
  pointAt(position: Position): Point {
    const point = this.lengths.map(() => 0);
    for (const [axis, parameter] of this.free.entries()) {
      const length = this.lengths[parameter]!;
      point[parameter] = Math.min(length - 1, Math.floor(clamp(position[axis]!) * length));
    }
    return this.repair(point);
  }

  private randomNeighbour(point: Point, neighbourhood: Neighbourhood): Point | undefined {
    const { random } = this;
    for (let draw = 0; draw < MAX_DRAWS; draw++) {
      const parameter = random.pick(this.free);
      const [own, length] = [point[parameter]!, this.lengths[parameter]!];
      const index =
        neighbourhood === "adjacent" ? own + random.pick([-1, 1]) : (own + 1 + random.below(length - 1)) % length;
      const other = point.with(parameter, index);
      if (this.space.contains(other)) return other;
    }
    return undefined;
  }
}

/** Keeps a coordinate within the unit cube. */
export function clamp(coordinate: number): number {
  return Math.min(1, Math.max(0, coordinate));
}

export function squaredDistance(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let sum = 0;
  for (let axis = 0; axis < a.length; axis++) sum += (a[axis]! - b[axis]!) * (a[axis]! - b[axis]!);
  return sum;
}
