import { InputError } from "../errors/input-error.js";
import { type Best, bestOf } from "../problem/best.js";
import { type Goal, meets, metricOf } from "../problem/goal.js";
import { type GoalOptions, goalOf } from "../problem/goal-options.js";
import type { Recording } from "../problem/recording.js";
import type { Result } from "../problem/result.js";
import type { Parameter, Value } from "../space/parameter.js";
import { requireMetrics } from "../tuning/replay.js";
import { costOf, type Measure, measureOf } from "./measure.js";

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
  readonly measure: Measure;
  readonly axes: readonly Axis[];
  /** Of the measure. */
  readonly values: Float64Array;
  /** Positive, and less is better. Infinite for a result that fails or misses a limit. */
  readonly costs: Float64Array;
  /** The rows of finite cost, best first. */
  readonly order: Int32Array;
  readonly best: Best | null;
  /** The row that wins, or -1. After a closing comparison, that need not be the one of least cost. */
  readonly winner: number;
}

export function landscapeOf(recording: Recording, aim: Aim = {}): Landscape {
  if (!Array.isArray(recording?.results) || !Array.isArray(recording.parameters)) {
    throw new InputError('expected a recording, such as readResults("results.json") or what tune gives.');
  }
  const { parameters, results } = recording;
  const goal = goalOf(aim, recording.goal);
  requireMetrics(results, goal);
  const objective = goal.objectives[0]!;
  const values = Float64Array.from(results, (result) => metricOf(result, objective.name));
  const able = [...results.keys()].filter((row) => meets(results[row]!, goal) && Number.isFinite(values[row]));
  const measure = measureOf(
    objective,
    able.map((row) => values[row]!),
  );
  const costs = new Float64Array(results.length).fill(Infinity);
  for (const row of able) costs[row] = costOf(values[row]!, measure);
  const best = bestOf(
    able.map((row) => results[row]!),
    goal,
  );
  const winner = able.find((row) => results[row]!.configuration === best!.configuration) ?? -1;
  const order = Int32Array.from(able).sort((a, b) => costs[a]! - costs[b]! || a - b);
  const axes = parameters
    .map((parameter) => axisOf(parameter, results))
    .filter(({ places }) => places.some((place) => place !== places[0]));
  return { recording, goal, measure, axes, values, costs, order, best, winner };
}

/** The winner's cost over a row's: 1 at best, and 0 for a failure. */
export function scoreOf({ costs, winner }: Landscape, row: number): number {
  return winner < 0 ? 0 : Math.min(1, costs[winner]! / costs[row]!);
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
