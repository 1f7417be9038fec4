import { InputError } from "../errors/input-error.js";
import { paysToGoOn } from "../problem/payback.js";
import type { Problem } from "../problem/problem.js";
import type { Recording } from "../problem/recording.js";
import type { Result } from "../problem/result.js";
import { independently } from "../search/independent.js";
import { Search } from "../search/search.js";
import type { Point } from "../space/parameter.js";
import { seededRandom } from "../space/random.js";
import type { Group, Trial } from "../store/groups.js";
import { Stopper } from "../tuning/stopping.js";
import type { Peak, Rules } from "./options.js";
import type { Workshop } from "./workshop.js";

const MAX_PRIORS = 3;
const MIN_PRIOR_RESULTS = 4;

/** The search for one size: what to try next, what tuning has cost, and when it should end or wait. */
export class Scorer {
  /** What tuning has taken, in the foreground and the background. */
  spentMs: number = 0;
  private readonly search: Search;
  private readonly stopper: Stopper;
  private readonly timesMs: (number | null)[] = [];
  private steps: number = 0;
  private unrewarding: boolean = false;

  /** `neighbours` are the other groups, nearest first. `buildMs` is a guess at the cost of a step. */
  constructor(
    private readonly workshop: Workshop,
    private readonly rules: Rules,
    group: Group,
    neighbours: readonly Group[],
    private readonly buildMs: number,
  ) {
    const { space, problem, platform } = workshop;
    const { conditions, peak } = rules;
    const targetMs = Math.max(conditions.targetMs ?? -1, peak ? targetOf(peak, problem) : -1);
    this.stopper = new Stopper({ ...conditions, targetMs }, space, { started: 0, share: 1, now: () => this.spentMs });
    const outdated = group.trials.filter((trial) => !workshop.holds(trial));
    const priors = [[...group.former, ...outdated], ...neighbours.map(({ trials }) => trials)]
      .filter(({ length }) => length >= MIN_PRIOR_RESULTS)
      .slice(0, MAX_PRIORS)
      .map((trials) => recordingOf(trials, problem));
    this.search = new Search(independently(rules.strategy, problem.independent), {
      space,
      random: seededRandom(rules.seed),
      budget: this.stopper.count,
      priors: [...rules.priors, ...priors],
      parallel: platform.parallel,
      timed: conditions.ms !== undefined,
    });
    for (const { result } of group.trials.filter((trial) => !outdated.includes(trial)))
      this.count(result, result.timeMs);
  }

  /** Why tuning has ended, if it has. */
  get reason(): string | undefined {
    return this.unrewarding ? "more tuning would not pay" : this.stopper.reason;
  }

  /** The next candidates; none once tuning has ended. */
  ask(callsSoFar: number): Point[] {
    const { expectedCalls } = this.rules;
    if (!this.reason && expectedCalls)
      this.unrewarding = !paysToGoOn(this.timesMs, this.stepMs, expectedCalls - callsSoFar);
    if (this.reason) return [];
    const { problem, space } = this.workshop;
    const start = problem.start && space.pointOf(problem.start);
    if (start && !this.search.knows(start)) {
      this.search.claim(start);
      return [start];
    }
    const points = this.search.askUpTo(Math.min(this.workshop.platform.parallel, this.stopper.remaining));
    if (points.length === 0) this.stopper.stop("complete");
    return points;
  }

  /** Whether another round would stay within the cap on the share of `elapsedMs` that tuning may take. */
  affords(elapsedMs: number): boolean {
    const { overhead } = this.rules;
    return overhead === 1 || this.spentMs + this.stepMs * this.workshop.platform.parallel <= overhead * elapsedMs;
  }

  /** `comparableMs` is the result's time as it would have been had the machine's speed not drifted. */
  tell(result: Result, comparableMs: number | null): void {
    this.steps++;
    this.count(result, comparableMs);
  }

  private count(result: Result, comparableMs: number | null): void {
    const point = this.workshop.space.pointOf(result.configuration)!;
    this.search.tell(point, { timeMs: comparableMs, costMs: result.compileMs });
    this.stopper.take(result);
    this.timesMs.push(comparableMs);
  }

  private get stepMs(): number {
    return this.steps > 0 ? this.spentMs / this.steps : this.buildMs;
  }
}

/** The time of a call at a share of the peak: that of its traffic or of its arithmetic, whichever is longer. */
export function targetOf({ share, bytesPerSecond, flopsPerSecond }: Peak, { work = {} }: Problem): number {
  const seconds = Math.max(work.bytes! / bytesPerSecond! || 0, work.flops! / flopsPerSecond! || 0);
  if (seconds > 0 && seconds < Infinity) return (1000 * seconds) / share;
  throw new InputError("peak needs bytesPerSecond and the problem's work.bytes, or flopsPerSecond and its work.flops.");
}

function recordingOf(trials: readonly Trial[], problem: Problem): Recording {
  const results = trials.map(({ result }) => result);
  const parameters = problem.parameters
    .map((each) => ({ ...each, values: [...new Set(results.map(({ configuration }) => configuration[each.name]!))] }))
    .filter(({ values }) => values.every((value) => value !== undefined));
  return { parameters, results };
}
