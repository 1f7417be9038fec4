import { keyOf, type Point } from "../../../space/parameter.js";
import type { Run } from "./adapter.js";
import { fastestFirst, type Trial } from "./history.js";

/** What a model is fitted to. */
export interface TrainingSet {
  /** Positions in the unit cube. */
  readonly rows: Float64Array[];
  /** Logarithms of times, scaled to mean 0 and deviation 1. A failure counts as the slowest time. */
  readonly targets: Float64Array;
  /** The least target. */
  readonly best: number;
  /** The fastest few points. */
  readonly leaders: Point[];
}

const LEADERS = 3;
const RANDOM_CANDIDATES = 40;
const MAX_NEIGHBOURS = 40;
const MAX_CLIMBS = 3;

/** At most `limit` trials: the fastest, and the latest of the rest. `undefined` while no two times differ. */
export function trainingSet({ grid, history }: Run, limit: number): TrainingSet | undefined {
  const chosen = new Set<Trial>(fastestFirst(history.trials).slice(0, limit / 2));
  for (const trial of history.trials.slice(-limit).reverse()) if (chosen.size < limit) chosen.add(trial);
  const trials = [...chosen];
  const logarithms = trials.map(({ time }) => Math.log(Math.max(time, 1e-9)));
  const working = logarithms.filter(Number.isFinite);
  const [least, most] = [Math.min(...working), Math.max(...working)];
  // Where all that work are equally fast, failures must still look worse.
  const values = logarithms.map((value) => Math.min(value, most > least ? most : most + 1));
  if (values.every((value) => value === values[0])) return undefined;
  const { mean, deviation } = moments(values);
  const targets = new Float64Array(values.map((value) => (value - mean) / deviation));
  const rows = trials.map(({ point }) => new Float64Array(grid.positionOf(point)));
  return { rows, targets, best: targets[0]!, leaders: trials.slice(0, LEADERS).map(({ point }) => point) };
}

export function moments(values: readonly number[]): { mean: number; deviation: number } {
  const mean = values.reduce((sum, value) => sum + value, 0) / values.length;
  const variance = values.reduce((sum, value) => sum + (value - mean) ** 2, 0) / values.length;
  return { mean, deviation: Math.sqrt(variance) };
}

/**
 * Up to `count` unvisited points of high merit. The space may be too large to score, so this climbs from the best of a
 * random sample and the leaders' neighbours.
 */
export function mostPromising(
  { grid, history }: Run,
  leaders: readonly Point[],
  merit: (row: Float64Array) => number,
  count: number,
): Point[] {
  const scored = new Map<string, { point: Point; merit: number }>();
  const consider = (points: readonly Point[]): void => {
    for (const point of points) {
      const key = keyOf(point);
      if (!scored.has(key)) scored.set(key, { point, merit: merit(new Float64Array(grid.positionOf(point))) });
    }
  };
  const unvisited = (points: readonly Point[]): Point[] => points.filter((point) => !history.has(point));
  const around = (point: Point): Point[] => unvisited(grid.neighbours(point, "hamming")).slice(0, MAX_NEIGHBOURS);
  const ranked = (): Point[] => [...scored.values()].sort((a, b) => b.merit - a.merit).map(({ point }) => point);

  consider(unvisited(grid.samples(RANDOM_CANDIDATES + count)));
  consider(leaders.flatMap(around));
  for (let climbs = 0, from: Point | undefined; climbs < MAX_CLIMBS; climbs++) {
    const [top] = ranked();
    if (!top || top === from) break;
    consider(around(top));
    from = top;
  }
  return ranked().slice(0, count);
}
