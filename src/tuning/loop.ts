import { availableParallelism } from "node:os";
import { setImmediate } from "node:timers/promises";
import { type Goal, meets } from "../problem/goal.js";
import type { Penalty } from "../problem/goal-options.js";
import { outcomeOf } from "../search/outcome.js";
import type { Search } from "../search/search.js";
import { keyOf, type Point } from "../space/parameter.js";
import type { Space } from "../space/space.js";
import { MAX_JOBS_KEPT } from "../workers/kernel-cache.js";
import type { Candidate } from "./candidate.js";
import type { Evaluator } from "./evaluator.js";
import type { Trial } from "./ledger.js";
import { allFailAlike, probesOf } from "./same-failure.js";
import type { Stopper } from "./stopping.js";

export interface Loop {
  readonly space: Space;
  readonly search: Search;
  readonly stopper: Stopper;
  readonly evaluator: Evaluator;
  readonly candidateAt: (point: Point) => Candidate;
  /** Tried before the strategy's own choices. */
  readonly baseline: Point | undefined;
  readonly start: Point | undefined;
  /** Told next, from the store. */
  readonly stored: readonly Point[];
  readonly keepGoing: boolean;
  readonly goal: Goal;
  readonly penalty: Penalty | undefined;
}

/**
 * Asks, evaluates and tells, in rounds. A round's size and order do not depend on how long anything took, so a run
 * that resumes asks the same questions again, and finds their answers in the journal.
 */
export async function* runSearch(loop: Loop): AsyncGenerator<Trial> {
  const { space, search, stopper, evaluator } = loop;
  const cores = availableParallelism();
  const largest = Math.max(cores, MAX_JOBS_KEPT);
  const failures: Trial["result"][] = [];
  let doubt: "open" | "probing" | "settled" = loop.keepGoing ? "settled" : "open";
  let unasked: Point[] = [
    ...new Map(
      [loop.baseline, loop.start, ...loop.stored].flatMap((point) => (point ? [[keyOf(point), point] as const] : [])),
    ).values(),
  ];
  stopper.bearWith(unasked.length);
  for (let size = cores; !stopper.reason; size = Math.min(4 * size, largest)) {
    const points = unasked.slice(0, stopper.remaining);
    for (const point of points) search.claim(point);
    if (doubt !== "probing") points.push(...search.askUpTo(Math.min(size, stopper.remaining) - points.length));
    if (points.length === 0) return stopper.stop("complete");
    let index = 0;
    const wantsCounters = (timeMs: number): boolean => search.wantsCounters(points[index]!, timeMs);
    for await (const trial of evaluator.evaluate(points.map(loop.candidateAt), wantsCounters)) {
      const outcome = outcomeOf(trial.result, loop.goal, loop.penalty);
      search.tell(points[index++]!, outcome);
      if (meets(trial.result, loop.goal)) stopper.take(trial.result, outcome.timeMs);
      else stopper.take({ timeMs: null });
      if (trial.result.status === "ok") doubt = "settled";
      if (doubt !== "settled") failures.push(trial.result);
      yield trial;
      if (stopper.reason) return;
    }
    const hopeless: boolean = doubt !== "settled" && allFailAlike(failures);
    if (doubt === "probing" && hopeless) return stopper.stop("same-failure");
    unasked = hopeless ? probesOf(space, failures[0]!, (point) => search.knows(point)) : [];
    if (doubt === "probing" || hopeless) doubt = unasked.length > 0 ? "probing" : "settled";
    // Stored results come without any waiting, which would keep Ctrl-C from being heard.
    await setImmediate();
  }
}
