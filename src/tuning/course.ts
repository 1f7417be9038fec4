import { type Goal, meets } from "../problem/goal.js";
import type { Penalty } from "../problem/goal-options.js";
import type { Recording } from "../problem/recording.js";
import type { Result } from "../problem/result.js";
import { aimsOf, outcomeOf } from "../search/outcome.js";
import { withinErrorLimit } from "../search/priors.js";
import { Search } from "../search/search.js";
import type { Outcome, StrategyFactory } from "../search/strategy.js";
import { keyOf, type Point } from "../space/parameter.js";
import type { Random } from "../space/random.js";
import type { Space } from "../space/space.js";
import { allFailAlike, probesOf } from "./same-failure.js";
import type { Stopper } from "./stopping.js";

export interface Brief {
  readonly space: Space;
  readonly strategy: StrategyFactory;
  readonly random: Random;
  readonly stopper: Stopper;
  /** The evaluations that it may expect. */
  readonly budget: number;
  /** How many questions the strategy should have outstanding, at present. */
  parallel(): number;
  readonly priors: readonly Recording[];
  /** Tried before the strategy's own choices. */
  readonly first: readonly Point[];
  readonly keepGoing: boolean;
  readonly goal: Goal;
  readonly penalty: Penalty | undefined;
}

/** What a run tries next, and what each result means for it. It does not care where or in which order they are measured. */
export class Course {
  /** Whether the strategy may ask for counters. */
  profiles: boolean = false;
  private search: Search;
  private unasked: Point[];
  private readonly outstanding = new Map<string, Point>();
  private readonly answers: [Point, Outcome][] = [];
  private readonly failures: Result[] = [];
  /** Whether anything can work. */
  private doubt: "open" | "probing" | "settled";

  constructor(private readonly brief: Brief) {
    this.search = this.searchWith([]);
    this.unasked = [...new Map(brief.first.map((point) => [keyOf(point), point])).values()];
    this.doubt = brief.keepGoing ? "settled" : "open";
    brief.stopper.bearWith(this.unasked.length);
  }

  get isOver(): boolean {
    return this.brief.stopper.reason !== undefined;
  }

  /** Points to try: all that are due, and the strategy's up to `count`. With none outstanding, none ends the search. */
  next(count: number): Point[] {
    const { search, outstanding } = this;
    const { stopper } = this.brief;
    if (outstanding.size === 0) this.review();
    const room = Math.max(0, stopper.remaining - outstanding.size);
    const points = this.unasked.splice(0).slice(0, room);
    for (const point of points) search.claim(point);
    if (this.doubt !== "probing" && !this.seemsHopeless)
      points.push(...search.askUpTo(Math.min(count, room) - points.length));
    for (const point of points) outstanding.set(keyOf(point), point);
    if (outstanding.size === 0) stopper.stop("complete");
    return points;
  }

  wantsCounters(point: Point, timeMs: number): boolean {
    return this.search.wantsCounters(point, timeMs);
  }

  take(point: Point, result: Result): void {
    const { goal, penalty, stopper } = this.brief;
    const outcome = outcomeOf(result, goal, penalty);
    this.outstanding.delete(keyOf(point));
    this.answers.push([point, outcome]);
    this.search.tell(point, outcome);
    if (meets(result, goal)) stopper.take(result, outcome.timeMs);
    else stopper.take({ timeMs: null });
    if (result.status === "ok") this.doubt = "settled";
    if (this.doubt !== "settled") this.failures.push(result);
  }

  /** Begins the strategy again with further priors, and tells it what is known. Only for one that `learns`. */
  advise(priors: readonly Recording[]): void {
    this.search = this.searchWith(priors);
    for (const [point, outcome] of this.answers) this.search.tell(point, outcome);
    for (const point of this.outstanding.values()) this.search.claim(point);
  }

  private get seemsHopeless(): boolean {
    return this.doubt !== "settled" && allFailAlike(this.failures);
  }

  /** Where all have failed alike, it probes the space, and gives up if the probes fail so too. */
  private review(): void {
    const { space, stopper } = this.brief;
    const { seemsHopeless, doubt } = this;
    if (doubt === "probing") {
      if (seemsHopeless) stopper.stop("same-failure");
      else this.doubt = "settled";
    } else if (seemsHopeless) {
      this.unasked = probesOf(space, this.failures[0]!, (point) => this.search.knows(point));
      this.doubt = this.unasked.length > 0 ? "probing" : "settled";
    }
  }

  private searchWith(further: readonly Recording[]): Search {
    const { space, strategy, random, budget, priors, goal, penalty, stopper, parallel } = this.brief;
    const watched: StrategyFactory = (context) => {
      const made = strategy(context);
      this.profiles = made.wantsCounters !== undefined;
      return made;
    };
    return new Search(watched, {
      space,
      random,
      budget,
      priors: [...priors, ...further].map((prior) => withinErrorLimit(prior, goal)),
      get parallel(): number {
        return parallel();
      },
      aims: aimsOf(goal, penalty),
      timed: Number.isFinite(stopper.deadline),
    });
  }
}
