import { countWithin, type Limits } from "../problem/budget.js";
import type { Result } from "../problem/result.js";
import type { Space } from "../space/space.js";

/** Why a search ended. */
export type StopReason =
  | "complete"
  | "count"
  | "fraction"
  | "time"
  | "target"
  | "no-progress"
  | "aborted"
  | "same-failure"
  | "edited"
  | "no-workers";

/** They combine: the first that is met ends the search. */
export interface StopConditions extends Limits {
  readonly targetMs?: number | undefined;
  readonly patience?: number | undefined;
}

export interface Clock {
  readonly started: number;
  /** The part of a time budget that the search may use. */
  readonly share: number;
  now(): number;
}

/** A gain smaller than this is noise, and does not renew the patience. */
const MIN_PROGRESS = 0.01;

/** Follows the results of a search, whatever its strategy, and says when to stop. */
export class Stopper {
  reason: StopReason | undefined;
  /** The most configurations that will be tried. */
  readonly count: number;
  /** When the search must end, on its clock. */
  readonly deadline: number;
  private done: number = 0;
  private sinceProgress: number = 0;
  private graceCount: number = 0;
  private mark: number = Infinity;

  constructor(
    private readonly conditions: StopConditions,
    private readonly space: Space,
    private readonly clock: Clock,
  ) {
    const { count = Infinity, fraction = 1 } = conditions;
    // An estimate of the space's size must not end a search that means to visit all of it.
    this.count = space.estimated && fraction === 1 ? count : countWithin(conditions, space.size);
    this.deadline = clock.started + clock.share * (conditions.ms ?? Infinity);
  }

  get remaining(): number {
    return this.reason ? 0 : this.count - this.done;
  }

  /** The first `count` results come from the store, and patience is judged only once they are all in. */
  bearWith(count: number): void {
    this.graceCount = count;
  }

  stop(reason: StopReason): void {
    this.reason ??= reason;
  }

  /** `cost` is what the search is making small. Both are `null` for a result that cannot win. */
  take({ timeMs }: Pick<Result, "timeMs">, cost: number | null = timeMs): void {
    const { targetMs = -1, patience = Infinity, count } = this.conditions;
    this.done++;
    this.sinceProgress++;
    if (cost !== null && cost < this.mark * (1 - MIN_PROGRESS)) [this.mark, this.sinceProgress] = [cost, 0];
    if (timeMs !== null && timeMs <= targetMs) this.stop("target");
    if (this.done >= this.count) {
      this.stop(
        !this.space.estimated && this.done >= this.space.size ? "complete" : this.done === count ? "count" : "fraction",
      );
    }
    if (this.sinceProgress >= patience && this.done >= this.graceCount) this.stop("no-progress");
    if (this.clock.now() >= this.deadline) this.stop("time");
  }
}
