import { InputError } from "../errors/input-error.js";
import { requireSoundAccuracy } from "../problem/accuracy.js";
import { FASTEST, type Goal, namesIn } from "../problem/goal.js";
import { goalOf } from "../problem/goal-options.js";
import { requireSoundMetrics } from "../problem/observer.js";
import { buffersOf, type Problem } from "../problem/problem.js";
import type { TuneOptions } from "./options.js";

/** Where error is measured and nothing limits it, the fastest may be worthless, so the trade is shown instead. */
const TRADE = goalOf({ objectives: ["time", "error"] });

/** A problem with what a run's options add to it, and the goal of both. Only a run reads these, so they are checked here. */
export function aimed(problem: Problem, options: TuneOptions): { problem: Problem; goal: Goal } {
  const { errorMetric, metrics, observers = [], energy = problem.energy } = options;
  requireSoundMetrics(problem.metrics, problem.observers);
  requireSoundMetrics(metrics, observers);
  const from = (base: Goal): Goal => goalOf(options, goalOf(problem.run ?? {}, base));
  const readsError = namesIn(from(FASTEST)).includes("error");
  if ((readsError || errorMetric) && !problem.reference)
    throw new InputError("to measure error, the problem needs a reference.");
  const isMeasured = problem.reference && (problem.accuracy || errorMetric || readsError);
  // To look at an ordinary problem's error is not to allow any.
  const { accuracy: own = { checked: !from(FASTEST).limits.error } } = problem;
  const accuracy = isMeasured ? { ...own, metric: errorMetric ?? own.metric } : undefined;
  if (accuracy) requireSoundAccuracy(accuracy, [...buffersOf(problem).keys()]);
  return {
    problem: {
      ...problem,
      ...{ accuracy, energy, observers: [...(problem.observers ?? []), ...observers] },
      metrics: metrics ? { ...problem.metrics, ...metrics } : problem.metrics,
    },
    goal: from(isMeasured && !readsError && !own.checked ? TRADE : FASTEST),
  };
}
