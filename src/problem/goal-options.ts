import { InputError } from "../errors/input-error.js";
import { requireKnownKeys } from "../errors/known-keys.js";
import { FASTEST, type Goal, type Limit, type Objective } from "./goal.js";

export const PENALTIES = ["hard", "linear", "decay"] as const;

export type Penalty = (typeof PENALTIES)[number];

/** What to look for, in a problem or in the options of a run. The latter replace the former. */
export interface GoalOptions {
  /** Metrics, each with "max:" in front if more is better. The first picks the winner. Default ["time"]. */
  readonly objectives?: readonly string[] | undefined;
  /** The winner's error is no more than this. */
  readonly maxError?: number | undefined;
  /** Limits on any metrics, such as `{ memory: { max: 2 ** 30 } }`. */
  readonly limits?: Readonly<Record<string, Limit>> | undefined;
  /** What a strategy is told of a result that misses a limit. Default "decay", though `auto` then needs none. */
  readonly penalty?: Penalty | undefined;
}

export const GOAL_KEYS: readonly (keyof GoalOptions)[] = ["objectives", "maxError", "limits", "penalty"];

/** More of these is better, unless "min:" says otherwise. */
const RATES: readonly string[] = ["gflops", "gbps"];

/** Changes a goal by some options. */
export function goalOf({ objectives, maxError, limits = {}, penalty }: GoalOptions, base: Goal = FASTEST): Goal {
  if (penalty !== undefined && !PENALTIES.includes(penalty)) {
    throw new InputError(`penalty must be one of ${PENALTIES.join(", ")}, not ${penalty}.`);
  }
  if (maxError !== undefined && !(typeof maxError === "number" && maxError >= 0)) {
    throw new InputError(`maxError must be a number, 0 or more, not ${maxError}.`);
  }
  const all = { ...base.limits, ...limits, ...(maxError !== undefined && { error: { max: maxError } }) };
  return {
    objectives: objectives === undefined ? base.objectives : objectivesOf(objectives),
    limits: Object.fromEntries(Object.entries(all).flatMap(([name, limit]) => boundOf(name, limit))),
  };
}

function objectivesOf(texts: readonly string[]): Objective[] {
  if (!Array.isArray(texts) || texts.length === 0 || !texts.every((text) => typeof text === "string" && text !== "")) {
    throw new InputError('objectives must be a list of metrics, such as ["time", "max:gflops"].');
  }
  const objectives = texts.map((text) => {
    const [, direction, name] = /^(?:(min|max):)?(.*)$/s.exec(text)!;
    return { name: name!, maximise: direction ? direction === "max" : RATES.includes(name!) };
  });
  const twice = objectives.find(({ name }, index) => objectives.findIndex((each) => each.name === name) < index);
  if (twice) throw new InputError(`objectives has ${twice.name} twice.`);
  return objectives;
}

/** An infinite bound lifts a limit, and could not be stored as JSON. */
function boundOf(name: string, limit: Limit): [string, Limit][] {
  requireKnownKeys(`limits.${name}`, limit, ["min", "max"]);
  const { min = -Infinity, max = Infinity } = limit;
  if (typeof min !== "number" || typeof max !== "number" || !(min <= max)) {
    throw new InputError(`limits.${name} needs numbers, with min no more than max, not ${min} and ${max}.`);
  }
  const bound = { ...(min > -Infinity && { min }), ...(max < Infinity && { max }) };
  return Object.keys(bound).length > 0 ? [[name, bound]] : [];
}
