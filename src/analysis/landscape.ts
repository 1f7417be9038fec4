import { InputError } from "../errors/input-error.js";
import { type Goal, meets, metricOf, namesIn, type Objective, ranked } from "../problem/goal.js";
import { type GoalOptions, goalOf } from "../problem/goal-options.js";
import type { Recording } from "../problem/recording.js";
import { isTimed, type Result } from "../problem/result.js";
import type { Parameter, Value } from "../space/parameter.js";

/** What counts as good. Default: what the run looked for, or else the least time. */
export type Aim = Omit<GoalOptions, "penalty">;

export const AIM_KEYS: readonly (keyof Aim)[] = ["objectives", "maxError", "limits"];

/** A parameter that varies among the results. */
export interface Axis {
  readonly name: string;
  readonly values: readonly Value[];
  /** For each result, the index of its value. */
  readonly places: Int32Array;
}

/** A recording in columns. A row is an index into its results. */
export interface Landscape {
  readonly recording: Recording;
  readonly goal: Goal;
  /** What the costs come from: the first objective, or time if that has no ratios. */
  readonly measure: Objective;
  readonly axes: readonly Axis[];
  /** Positive, and less is better. Infinite for a result that fails or misses a limit. */
  readonly costs: Float64Array;
  /** The rows of finite cost, best first. */
  readonly order: Int32Array;
  /** The row that wins, or -1. After a closing comparison, that need not be the one of least cost. */
  readonly winner: number;
}

const TIME: Objective = { name: "time", maximise: false };
/** A launch shorter than the clock's tick may be recorded as 0. */
const LEAST_MS = 1e-6;

export function landscapeOf(recording: Recording, aim: Aim = {}): Landscape {
  if (!Array.isArray(recording?.results) || !Array.isArray(recording.parameters)) {
    throw new InputError('expected a recording, such as readResults("results.json") or what tune gives.');
  }
  const { parameters, results } = recording;
  const goal = goalOf(aim, recording.goal);
  requireMetrics(results, goal);
  const first = goal.objectives[0]!;
  const able = results.map((result) => meets(result, goal));
  const hasRatios = results.every((result, row) => !able[row] || isPositive(metricOf(result, first.name)));
  const measure = hasRatios ? first : TIME;
  const costs = Float64Array.from(results, (result, row) =>
    able[row] ? turned(metricOf(result, measure.name) || LEAST_MS, measure) : Infinity,
  );
  const order = Int32Array.from(costs.keys())
    .filter((row) => costs[row]! < Infinity)
    .sort((a, b) => costs[a]! - costs[b]! || a - b);
  const axes = parameters
    .map((parameter) => axisOf(parameter, results))
    .filter(({ places }) => places.some((place) => place !== places[0]));
  return { recording, goal, measure, axes, costs, order, winner: results.indexOf(ranked(results, goal)[0]!) };
}

/** A measure's value as a cost, or a cost as its value. */
export function turned(value: number, { maximise }: Objective): number {
  return maximise ? 1 / value : value;
}

/** The winner's cost over a row's: 1 at best, and 0 for a failure. */
export function scoreOf({ costs, winner }: Landscape, row: number): number {
  return winner < 0 ? 0 : Math.min(1, costs[winner]! / costs[row]!);
}

function isPositive(value: number): boolean {
  return value > 0 && value < Infinity;
}

function requireMetrics(results: readonly Result[], goal: Goal): void {
  const working = results.filter(isTimed);
  const absent = namesIn(goal).find((name) => working.every((result) => Number.isNaN(metricOf(result, name))));
  if (absent === undefined || working.length === 0) return;
  const known = new Set(["time", ...working.flatMap(({ metrics = {} }) => Object.keys(metrics))]);
  throw new InputError(`it has no metric ${absent}, only ${[...known].join(", ")}.`);
}

function axisOf({ name, values }: Parameter, results: readonly Result[]): Axis {
  const indices = new Map(values.map((value, index) => [value, index]));
  const places = Int32Array.from(results, ({ configuration }) => {
    const value = configuration[name]!;
    if (!indices.has(value)) indices.set(value, indices.size);
    return indices.get(value)!;
  });
  return { name, values: [...indices.keys()], places };
}
