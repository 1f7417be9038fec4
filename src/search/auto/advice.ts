import type { Recording } from "../../problem/recording.js";
import { keyOf, type Parameter, type Point, type Value } from "../../space/parameter.js";
import { seededRandom } from "../../space/random.js";
import type { Space } from "../../space/space.js";
import { LEVEL } from "./hunches.js";
import { Model, type Observation } from "./model.js";
import { scoresOf } from "./scores.js";
import { traitsOf } from "./traits.js";

/** What one earlier recording says about a space. */
export interface Advice {
  /** The score that a point had there, or probably would have had. */
  scoreOf(point: Point): number;
  /** The points of the space that were fastest there. */
  readonly favourites: readonly Point[];
}

const FAVOURITES = 200;

const remembered = new WeakMap<Recording, { space: Space; advice: Advice }>();

/** The recording may lack some parameters or values, and have others. Only the parameters in common count. */
export function adviceOf(prior: Recording, space: Space): Advice {
  // Replays search one space many times, and ranking a large recording takes longer than a short search.
  if (remembered.get(prior)?.space !== space) remembered.set(prior, { space, advice: study(prior, space) });
  return remembered.get(prior)!.advice;
}

function study(prior: Recording, space: Space): Advice {
  const random = seededRandom(0);
  const lists = space.parameters.map((parameter) => sharedList(parameter, prior));
  const parameters = lists.map(({ parameter }) => parameter);
  const fastest = new Map<string, Observation>();
  for (const { configuration, timeMs } of prior.results) {
    const point = lists.map(({ parameter, indices }) => indices?.get(configuration[parameter.name]!) ?? 0);
    const observation = { point, timeMs: timeMs ?? Infinity, costMs: Number.NaN };
    const rival = fastest.get(keyOf(point));
    if (!rival || observation.timeMs < rival.timeMs) fastest.set(keyOf(point), observation);
  }
  const observations = [...fastest.values()].sort((a, b) => a.timeMs - b.timeMs || 0);
  const ranks = scoresOf(observations.map(({ timeMs }) => timeMs));
  const scores = new Map(observations.map(({ point }, index) => [keyOf(point), ranks[index]!]));

  let estimate: ((point: Point) => number) | undefined;
  const scoreOf = (own: Point): number => {
    const point = own.map((index, position) => (lists[position]!.indices ? index : 0));
    const score = scores.get(keyOf(point));
    if (score !== undefined) return score;
    estimate ??= estimator(parameters, observations);
    return estimate(point);
  };
  const completed = ({ point }: Observation): Point =>
    point.map((index, position) =>
      lists[position]!.indices ? index : random.below(space.parameters[position]!.values.length),
    );
  const favourites = observations
    .slice(0, FAVOURITES)
    .map(completed)
    .filter((point) => space.contains(point));
  return { scoreOf, favourites };
}

/** A parameter's values, followed by those that only the recording has, so that the space's indices still hold. */
function sharedList(own: Parameter, prior: Recording): { parameter: Parameter; indices?: Map<Value, number> } {
  const theirs = prior.parameters.find(({ name }) => name === own.name);
  if (!theirs) return { parameter: { ...own, values: own.values.slice(0, 1) } };
  const values = [...new Set([...own.values, ...theirs.values])];
  return { parameter: { ...own, values }, indices: new Map(values.map((value, index) => [value, index])) };
}

function estimator(parameters: readonly Parameter[], observations: readonly Observation[]): (point: Point) => number {
  const model = new Model(traitsOf(parameters), [LEVEL], seededRandom(0));
  model.refit(observations);
  return model.predictor();
}
