import { type Point, type SearchContext, Space, type Strategy, type StrategyFactory, seededRandom } from "kernelsmith";
import { range } from "./problems.js";

type Landscape = (point: Point) => number | null;

export function spaceOf(lists: readonly (number | string | boolean)[][], holds?: (values: number[]) => boolean): Space {
  const parameters = lists.map((values, position) => ({ name: `P${position}`, values, float: false }));
  const reads = new Uint8Array(lists.length).fill(1);
  return new Space({
    parameters,
    constraints: holds ? [{ label: "the constraint", reads, holds: holds as never }] : [],
  });
}

export const gridOf = (axes: number, length: number): number[][] => range(axes).map(() => range(length));
export const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);
export const bowl = (point: Point): number => 1 + sum(point.map((index, axis) => (index - 2 - (axis % 5)) ** 2));
export const rugged: Landscape = (point) => 2 + Math.sin(sum(point.map((index, axis) => index * (axis + 1.7) ** 2)));

interface Settings {
  readonly budget?: number;
  readonly seed?: number;
  /** The most questions outstanding. They are answered in a random order. */
  readonly width?: number;
  readonly told?: readonly Point[];
  readonly context?: Partial<SearchContext>;
}

/** The points that a strategy asks for. It throws if one is invalid or known. */
export function drive(factory: StrategyFactory, space: Space, landscape: Landscape, settings: Settings = {}): Point[] {
  const { budget, seed = 1, width = 1, told = [] } = settings;
  const strategy = factory({ space, random: seededRandom(seed), budget, parallel: width, ...settings.context });
  const disorder = seededRandom(99);
  const seen = new Set(told.map(String));
  const asked: Point[] = [];
  const outstanding: Point[] = [];
  const tell = (point: Point): void => strategy.tell(point, { timeMs: landscape(point) });
  told.forEach(tell);
  while (asked.length < (budget ?? Infinity)) {
    const point = outstanding.length < width ? strategy.ask() : undefined;
    if (point) {
      if (!space.contains(point) || seen.has(String(point))) throw new Error(`${point} is invalid or a repeat`);
      seen.add(String(point));
      asked.push(point);
      outstanding.push(point);
    } else if (outstanding.length > 0) tell(outstanding.splice(disorder.below(outstanding.length), 1)[0]!);
    else break;
  }
  return asked;
}

/** All that a strategy will ask before it must be told. */
export function batchOf(strategy: Pick<Strategy, "ask">): Point[] {
  const points: Point[] = [];
  for (let point = strategy.ask(); point; point = strategy.ask()) points.push(point);
  return points;
}

/** A recording of a whole space. `timeOf` takes a configuration's values, and may give more of the result. */
export function recordingOf(space, timeOf, detailsOf = (_values) => ({})) {
  const results = [...space.points()].map((point) => {
    const configuration = space.configuration(point);
    const values = Object.values(configuration);
    const timeMs = timeOf(values);
    return { configuration, status: timeMs === null ? "crash" : "ok", timeMs, samplesMs: [], ...detailsOf(values) };
  });
  return { parameters: space.parameters, results };
}
