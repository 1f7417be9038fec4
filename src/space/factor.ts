import { InputError } from "../errors/input-error.js";
import { type Cluster, cartesianSize } from "./cluster.js";
import { type Diagram, diagramOf } from "./diagram.js";
import type { Point } from "./parameter.js";
import { type Random, seededRandom } from "./random.js";
import { Walker } from "./walker.js";

/** The valid combinations of one cluster. Each method writes a combination into its places in `point`. */
export interface Factor {
  readonly size: number;
  /** Only a listed factor has this, and only then is `size` exact. */
  readonly at?: (rank: number, point: number[]) => void;
  draw(random: Random, point: number[]): void;
  /** Yields once for each combination. */
  walk(point: number[]): Generator<void>;
}

const MAX_EDGES = 4_000_000;
/** Values that a walk may try, a few seconds' work. Counting steps rather than time keeps runs reproducible. */
export const MAX_STEPS: number = 50_000_000;
/** Most clusters are listed within this many, before it is worth asking how large they are. */
const FIRST_STEPS = 1_000_000;

/** Lists a cluster if that is cheap enough, and otherwise prepares to sample it. */
export function factorOf(cluster: Cluster): Factor {
  const quick = diagramOf(cluster, MAX_EDGES, FIRST_STEPS);
  if (quick) return listed(quick);
  const cartesian = cartesianSize(cluster.order.map((position) => cluster.parameters[position]!));
  const estimate = estimateSize(cluster, cartesian);
  const patient = estimate < 2 * MAX_EDGES ? diagramOf(cluster, MAX_EDGES, MAX_STEPS) : undefined;
  return patient ? listed(patient) : sampled(cluster, cartesian, estimate);
}

/** The factor of a space that is given point by point. */
export function factorOfPoints(points: readonly Point[]): Factor {
  const at = (rank: number, point: number[]): void => {
    for (let position = 0; position < point.length; position++) point[position] = points[rank]![position]!;
  };
  return listed({ size: points.length, at });
}

function listed({ size, at }: Diagram): Factor {
  return {
    size,
    at,
    draw: (random, point) => at(random.below(size), point),
    *walk(point) {
      for (let rank = 0; rank < size; rank++) yield at(rank, point);
    },
  };
}

function sampled(cluster: Cluster, cartesian: number, estimate: number): Factor {
  const place = ({ row }: Walker, point: number[]): void => {
    for (const [level, position] of cluster.order.entries()) point[position] = row[level]!;
  };
  const guesser = new Walker(cluster);
  // Guessing is uniform, so it goes first wherever it has a chance.
  const guesses = estimate / cartesian > 1e-4 ? 100_000 : 0;
  return {
    size: Math.max(1, estimate),
    draw(random, point) {
      for (let attempt = 0; attempt < guesses; attempt++) {
        if (guess(guesser, cluster, random)) return place(guesser, point);
      }
      // Restarts keep one bad early choice from using up all the steps.
      for (let limit = 1000; limit <= MAX_STEPS; limit *= 2) {
        const walker = new Walker(cluster, random);
        if (walker.next(limit) === "found") return place(walker, point);
      }
      throw tooSparse(cluster);
    },
    *walk(point) {
      const walker = new Walker(cluster);
      for (;;) {
        const outcome = walker.next(walker.steps + MAX_STEPS);
        if (outcome === "done") return;
        if (outcome === "gave-up") throw tooSparse(cluster);
        yield place(walker, point);
      }
    },
  };
}

/** Binds every parameter at random, and says whether the result is valid. */
function guess(walker: Walker, { order, parameters }: Cluster, random: Random): boolean {
  const valid = order.every((position, level) => walker.bind(level, random.below(parameters[position]!.values.length)));
  if (valid) walker.raise();
  return valid;
}

function estimateSize(cluster: Cluster, cartesian: number): number {
  const random = seededRandom(0);
  const walker = new Walker(cluster);
  let [hits, guesses] = [0, 0];
  for (; hits < 10_000 && guesses < 100_000; guesses++) if (guess(walker, cluster, random)) hits++;
  if (hits >= 100) return Math.round((cartesian * hits) / guesses);

  // Too few hits to go by. Knuth, "Estimating the efficiency of backtrack programs": the product of the numbers of
  // choices along a random descent is an unbiased estimate of the number of leaves.
  const lists = cluster.order.map((position) => cluster.parameters[position]!.values);
  const descents = Math.ceil(1e6 / lists.reduce((sum, { length }) => sum + length, 0));
  let total = 0;
  for (let descent = 0; descent < descents; descent++) {
    let leaves = 1;
    for (let level = 0; level < lists.length && leaves > 0; level++) {
      const choices = [...lists[level]!.keys()].filter((index) => walker.bind(level, index));
      leaves *= choices.length;
      if (leaves > 0) walker.bind(level, choices[random.below(choices.length)]!);
    }
    total += leaves;
  }
  return Math.round(total / descents);
}

function tooSparse({ constraints }: Cluster): InputError {
  const labels = constraints.map(({ label }) => label).join(" and ");
  return new InputError(
    `${MAX_STEPS} tries found no configuration that meets ${labels}. ` +
      "Shorten the lists of values, or split the constraints so that each reads fewer parameters.",
  );
}
