import { type Equation, errorOf, Normals, type Shift, solveRobustly, type Terms } from "./least-squares.js";
import { type Field, type Motion, type Place, sliceOf, termsAt } from "./motion.js";

export interface Sighting {
  readonly place: Place;
  /** Sightings from different groups of frames have independent noise. */
  readonly group: number;
  readonly shift: Shift;
}

/** Orders of difference along x, y and time. Each list is a way to be stiff: to move little, steadily, evenly or smoothly. */
// biome-ignore format: a table
const STIFFNESSES: readonly (readonly (readonly number[])[])[] = [
  [[0, 0, 1]],
  [[0, 0, 2]],
  [[2, 0, 1], [1, 1, 1], [0, 2, 1]],
  [[3, 0, 0], [0, 3, 0], [0, 0, 3]],
];
const DIFFERENCES = [[1], [-1, 1], [1, -2, 1], [-1, 3, -3, 1]];
/** Their weights are 10 to these powers. */
const [LEAST_POWER, FIRST_POWER, MOST_POWER] = [-6, -3, 3];
const RIDGE = 1e-8;
const FOLDS = 3;

/** The field that fits the sightings, less what it has in the reference frame. */
export function fitField(motion: Motion, knots: Field["knots"], sightings: readonly Sighting[]): Field {
  const extents = [motion.width, motion.height, motion.shifts.length - 1];
  const spacing = knots.map((count, axis) => extents[axis]! / (count - 3)) as unknown as Field["spacing"];
  const area = knots[0] * knots[1];
  const equations = sightings.map(
    ({ place, shift }): Equation => ({ terms: termsAt({ knots, spacing }, place), value: shift }),
  );
  const folds = Array.from({ length: FOLDS }, (_, fold) =>
    equations.filter((_, at) => sightings[at]!.group % FOLDS === fold),
  );
  const fitted: Field = {
    knots,
    spacing,
    coefficients: solveRobustly(area * knots[2], equations, priorFor(knots, folds)),
  };
  const base = sliceOf(fitted, motion.referenceFrame);
  const coefficients = fitted.coefficients.map(
    ([x, y], at): Shift => [x - base[at % area]![0], y - base[at % area]![1]],
  );
  return { ...fitted, coefficients };
}

/** As stiff as best foretells each fold from the others. A slack field would follow the noise of a faint movie. */
function priorFor(knots: Field["knots"], folds: readonly Equation[][]): Normals {
  const unknowns = knots[0] * knots[1] * knots[2];
  const ridge = new Normals(unknowns).plus(Normals.ofPriors(unknowns, differencesOf(knots, [0, 0, 0])), RIDGE);
  const kinds = STIFFNESSES.map((orders) =>
    Normals.ofPriors(
      unknowns,
      orders.flatMap((each) => differencesOf(knots, each)),
    ),
  );
  const priorAt = (powers: readonly number[]): Normals =>
    kinds.reduce((sum, kind, at) => sum.plus(kind, 10 ** powers[at]!), ridge);
  const own = folds.map((fold) => new Normals(unknowns, fold));
  const others = own.map((left) => own.filter((each) => each !== left).reduce((sum, each) => sum.plus(each)));
  const missAt = (powers: readonly number[]): number => {
    const prior = priorAt(powers);
    const solutions = others.map((normals) => normals.plus(prior).solve());
    return folds.reduce((sum, fold, at) => fold.reduce((part, each) => part + errorOf(each, solutions[at]!), sum), 0);
  };
  const moves = kinds.flatMap((_, kind) => [1, -1].map((step) => ({ kind, step })));
  let powers = kinds.map(() => FIRST_POWER);
  // What has been tried is no better than the best so far.
  const tried = new Set([powers.join()]);
  for (let least = missAt(powers), before = Infinity; least < 0.999 * before; ) {
    before = least;
    for (const { kind, step } of moves) {
      for (let power = powers[kind]! + step; power >= LEAST_POWER && power <= MOST_POWER; power += step) {
        const next = powers.with(kind, power);
        const miss = tried.has(next.join()) ? Infinity : missAt(next);
        tried.add(next.join());
        if (!(miss < least)) break;
        [least, powers] = [miss, next];
      }
    }
  }
  return priorAt(powers);
}

/** Wherever it fits among the coefficients. */
function differencesOf(knots: Field["knots"], orders: readonly number[]): Terms[] {
  const strides = [1, knots[0], knots[0] * knots[1]];
  const along = (terms: Terms, order: number, axis: number): Terms =>
    terms.flatMap(([at, factor]) =>
      DIFFERENCES[order]!.map((each, step) => [at + step * strides[axis]!, factor * each] as const),
    );
  return Array.from({ length: strides[2]! * knots[2] }, (_, at) => at)
    .filter((at) =>
      orders.every((order, axis) => (Math.floor(at / strides[axis]!) % knots[axis]!) + order < knots[axis]!),
    )
    .map((at) => orders.reduce(along, [[at, 1]]));
}
