import { InputError } from "../errors/input-error.js";
import { keyOf, type Point } from "../space/parameter.js";
import type { Outcome, SearchContext, Strategy, StrategyFactory } from "./strategy.js";

/** Questions in a row that may all be repeats before a strategy is taken to have nothing new. */
const MAX_REPEATS = 10_000;

/** Runs a strategy so that no configuration is paid for twice: a repeated question is answered from memory. */
export class Search {
  private readonly strategy: Strategy;
  private readonly answers = new Map<string, Outcome>();
  /** For each outstanding point, how many times the strategy must be told of it. */
  private readonly outstanding = new Map<string, number>();

  constructor(
    factory: StrategyFactory,
    private readonly context: SearchContext,
  ) {
    this.strategy = factory(context);
  }

  /** A point that has not been given out before. `undefined` with nothing outstanding ends the search. */
  ask(): Point | undefined {
    const { space } = this.context;
    if (!space.estimated && this.answers.size + this.outstanding.size >= space.size) return undefined;
    for (let repeats = 0; repeats < MAX_REPEATS; repeats++) {
      const point = this.strategy.ask();
      if (point === undefined) return undefined;
      if (!Array.isArray(point) || !space.contains(point)) {
        throw new InputError(`the strategy asked for ${JSON.stringify(point)}, which is not a point of the space.`);
      }
      const key = keyOf(point);
      const answer = this.answers.get(key);
      if (answer) this.strategy.tell(point, answer);
      else if (this.outstanding.has(key)) this.outstanding.set(key, this.outstanding.get(key)! + 1);
      else {
        this.outstanding.set(key, 1);
        return [...point];
      }
    }
    return undefined;
  }

  /** As many points as the strategy will give before it is told, up to `count`. */
  askUpTo(count: number): Point[] {
    const points: Point[] = [];
    while (points.length < count) {
      const point = this.ask();
      if (!point) break;
      points.push(point);
    }
    return points;
  }

  /** Takes note of a point that is being evaluated unasked, so that it is not given out meanwhile. */
  claim(point: Point): void {
    this.outstanding.set(keyOf(point), 0);
  }

  /** Whether a point has been given out or told. */
  knows(point: Point): boolean {
    return this.answers.has(keyOf(point)) || this.outstanding.has(keyOf(point));
  }

  wantsCounters(point: Point, timeMs: number): boolean {
    return this.strategy.wantsCounters?.(point, timeMs) ?? false;
  }

  /** Takes the answer to a question, or to a point that was evaluated unasked. */
  tell(point: Point, outcome: Outcome): void {
    const key = keyOf(point);
    const times = this.outstanding.get(key) || 1;
    this.outstanding.delete(key);
    this.answers.set(key, outcome);
    for (let time = 0; time < times; time++) this.strategy.tell(point, outcome);
  }
}
