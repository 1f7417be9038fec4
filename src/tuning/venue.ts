import { type Goal, isOnlyAboutTime, meets } from "../problem/goal.js";
import type { Result } from "../problem/result.js";
import type { Point } from "../space/parameter.js";
import type { FiledOrder, Runner } from "../workers/crew.js";
import type { Candidate } from "./candidate.js";
import type { Course } from "./course.js";
import type { Ledger, Trial } from "./ledger.js";
import type { Setup } from "./setup.js";

/** Where a run's candidates are measured: on one device in rounds, or on several as they become free. */
export interface Venue {
  /** How many questions a strategy should have outstanding, if it has this budget. */
  parallelFor(budget: number): number;
  /** What an earlier run left unfinished here. */
  leftovers(): Promise<Point[]>;
  /** Follows the course to its end. Each result is in the journal as soon as it is known. */
  trials(course: Course, ledger: Ledger): AsyncGenerator<Trial>;
  /** Gives up the search's work in hand. */
  interrupt(): Promise<void>;
  /** For the final. */
  lend<T>(use: (runner: Runner) => Promise<T>): Promise<T>;
  /** Gives up all work. */
  close(): Promise<void>;
  readonly shares?: Shares;
}

/** Who did the work, where there were several. */
export interface Shares {
  /** How many candidates each device measured in this run. */
  readonly measured: Readonly<Record<string, number>>;
  /** The device on which the finalists met, unless their meeting was in the store. */
  readonly final?: string | undefined;
}

/** Writes the orders of one run, each with the time to beat so far. */
export class Orders {
  private bestMs: number = Infinity;

  constructor(
    private readonly setup: Setup,
    private readonly goal: Goal,
  ) {}

  hear(result: Result): void {
    // Under any other goal, being slower than the fastest does not put a candidate out of the running.
    if (isOnlyAboutTime(this.goal) && meets(result, this.goal)) this.bestMs = Math.min(this.bestMs, result.timeMs);
  }

  orderOf({ configuration, job }: Candidate, point: Point, course: Course): FiledOrder {
    const { workload, worker, gauges, fingerprint } = this.setup;
    const { measuresPower, minMs } = gauges;
    return {
      ...{ job, workload, fingerprint, configuration },
      ...{ timeoutMs: worker.timeoutMs, bestMs: this.bestMs, measuresPower, minMs },
      observe: gauges.hasObservers ? (...given) => gauges.observe(configuration, ...given) : undefined,
      wantsCounters: course.profiles ? (timeMs) => course.wantsCounters(point, timeMs) : undefined,
    };
  }
}
