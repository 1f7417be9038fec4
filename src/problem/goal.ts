import { isTimed, type Result, type Timed } from "./result.js";

/** Something to make small, or large: "time", "error", "memory", "energy", or another metric. */
export interface Objective {
  readonly name: string;
  readonly maximise: boolean;
}

export interface Limit {
  readonly min?: number | undefined;
  readonly max?: number | undefined;
}

/** What a run looks for. It is plain data, and is stored with the results. */
export interface Goal {
  /** The first picks the winner. Several give a Pareto front. */
  readonly objectives: readonly Objective[];
  /** By metric. A result that misses one cannot win. */
  readonly limits: Readonly<Record<string, Limit>>;
}

export const FASTEST: Goal = { objectives: [{ name: "time", maximise: false }], limits: {} };

export function isAboutTime({ objectives }: Goal): boolean {
  return objectives[0]!.name === "time" && !objectives[0]!.maximise;
}

export function isOnlyAboutTime(goal: Goal): boolean {
  return isAboutTime(goal) && goal.objectives.length === 1;
}

export function isSameGoal(a: Goal = FASTEST, b: Goal = FASTEST): boolean {
  const textOf = ({ objectives, limits }: Goal): string =>
    JSON.stringify([
      objectives.map(({ name, maximise }) => [name, maximise]),
      Object.entries(limits)
        .map(([name, { min, max }]) => [name, min, max])
        .sort(),
    ]);
  return textOf(a) === textOf(b);
}

/** The metrics that a goal reads. */
export function namesIn({ objectives, limits }: Goal): string[] {
  return [...new Set([...objectives.map(({ name }) => name), ...Object.keys(limits)])];
}

/** NaN where the result does not have it. */
export function metricOf({ timeMs, metrics = {} }: Pick<Result, "timeMs" | "metrics">, name: string): number {
  return name === "time" ? (timeMs ?? Number.NaN) : Object.hasOwn(metrics, name) ? metrics[name]! : Number.NaN;
}

/** Whether a result works, has every objective, and keeps every limit. */
export function meets<R extends Result>(result: R, { objectives, limits }: Goal): result is Timed<R> {
  const keeps = ([name, { min = -Infinity, max = Infinity }]: [string, Limit]): boolean =>
    metricOf(result, name) >= min && metricOf(result, name) <= max;
  return (
    isTimed(result) &&
    objectives.every(({ name }) => !Number.isNaN(metricOf(result, name))) &&
    Object.entries(limits).every(keeps)
  );
}

/** Each objective, turned so that less is better. */
export function lossesOf(result: Result, { objectives }: Goal): number[] {
  return objectives.map(({ name, maximise }) => (maximise ? -1 : 1) * metricOf(result, name));
}

/** The results that meet the goal, winner first. Finalists lead, and then the objectives decide in turn, and then time. */
export function ranked<R extends Result>(results: readonly R[], goal: Goal = FASTEST): Timed<R>[] {
  const keyed = results.flatMap((result) =>
    meets(result, goal) ? { result, key: [result.finalist ? 0 : 1, ...lossesOf(result, goal), result.timeMs] } : [],
  );
  return keyed.sort((a, b) => compareInTurn(a.key, b.key)).map(({ result }) => result);
}

/**
 * The results that keep the limits, and that no other beats in one objective while matching it in the rest. They come
 * in the order of the first objective.
 *
 * @example
 * paretoFront(results, { objectives: [{ name: "time", maximise: false }, { name: "error", maximise: false }], limits: {} });
 */
export function paretoFront<R extends Result>(results: readonly R[], goal: Goal): Timed<R>[] {
  const able = results.filter((result) => meets(result, goal)).sort((a, b) => a.timeMs - b.timeMs);
  return undominated(able, (result) => lossesOf(result, goal));
}

/** Of items with equal losses, the first is kept. */
export function undominated<T>(items: readonly T[], losses: (item: T) => readonly number[]): T[] {
  const front: { item: T; key: readonly number[] }[] = [];
  // The best of the front in the second and third losses: as one rises, the other falls.
  const stairs: (readonly [number, number])[] = [];
  for (const entry of items.map((item) => ({ item, key: losses(item) })).sort((a, b) => compareInTurn(a.key, b.key))) {
    const [, second = 0, third = 0] = entry.key;
    let place = 0;
    for (let step = 2 ** 30; step > 0; step >>= 1) {
      if (place + step <= stairs.length && stairs[place + step - 1]![0] <= second) place += step;
    }
    if (place > 0 && stairs[place - 1]![1] <= third) {
      const beats = ({ key }: typeof entry): boolean => key.every((loss, index) => loss <= entry.key[index]!);
      if (entry.key.length <= 3 || front.some(beats)) continue;
    } else {
      let end = place;
      while (end < stairs.length && stairs[end]![1] >= third) end++;
      stairs.splice(place, end - place, [second, third]);
    }
    front.push(entry);
  }
  return front.map(({ item }) => item);
}

function compareInTurn(a: readonly number[], b: readonly number[]): number {
  const index = a.findIndex((value, at) => value !== b[at]);
  return index < 0 ? 0 : a[index]! - b[index]!;
}
