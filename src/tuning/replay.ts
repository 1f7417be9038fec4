import { InputError } from "../errors/input-error.js";
import { requireKnownKeys } from "../errors/known-keys.js";
import { countWithin } from "../problem/budget.js";
import { type Goal, isAboutTime, isOnlyAboutTime, meets, metricOf, namesIn, paretoFront } from "../problem/goal.js";
import { goalOf } from "../problem/goal-options.js";
import type { Recording } from "../problem/recording.js";
import { isTimed, type Result, runningMs } from "../problem/result.js";
import { aimsOf, outcomeOf } from "../search/outcome.js";
import { requireRelated, withinErrorLimit } from "../search/priors.js";
import { Search } from "../search/search.js";
import type { Point } from "../space/parameter.js";
import { seededRandom } from "../space/random.js";
import { type RecordedSpace, recordedSpace } from "./recorded-space.js";
import {
  DEFAULT_BUDGET,
  requireCount,
  SEARCH_KEYS,
  type SearchOptions,
  type SearchSettings,
  searchSettingsOf,
} from "./search-options.js";
import { Stopper } from "./stopping.js";

/** A budget that is a time is on the simulated clock. Without any limit, a run has 200 evaluations. */
export interface ReplayOptions extends SearchOptions {
  /** How many searches, with the seeds from `seed` on. Default 20. */
  readonly runs?: number | undefined;
  /** Tell the strategy one of a configuration's single timings, instead of its recorded time. */
  readonly noisy?: boolean | undefined;
  /** How many candidates compile at once. Default 1. */
  readonly parallel?: number | undefined;
}

/** Searches of one recording by one strategy. Each list has an entry for each run, and that for each evaluation. */
export interface Replay {
  readonly strategy: string;
  /** The time of the recording's best. */
  readonly optimumMs: number;
  /** The recorded time of each distinct configuration in the order tried, or `null` if it failed or misses a limit. */
  readonly runs: readonly (readonly (number | null)[])[];
  /** The times that the strategy was told instead, if it was `noisy`. */
  readonly seenMs?: readonly (readonly (number | null)[])[];
  /** Unless the objective is time alone: what each run ended with, as its winner or its Pareto front. */
  readonly fronts?: readonly (readonly Result[])[];
  /** If the first objective is not time: the same for that, as positive costs. Scores then follow these. */
  readonly costs?: { readonly optimum: number; readonly runs: readonly (readonly (number | null)[])[] };
  /** The simulated clock after each evaluation. */
  readonly clocksMs: readonly (readonly number[])[];
  /** The real time that the strategy took for each evaluation. It is not on the simulated clock. */
  readonly thinkingMs: number;
}

interface Step {
  readonly timeMs: number | null;
  readonly seenMs: number | null;
  readonly clockMs: number;
  readonly result: Result;
}

type Rules = SearchSettings & { readonly noisy: boolean; readonly parallel: number };

const MAX_EVALUATIONS = 10_000_000;
const MAX_PARALLEL = 1024;

/**
 * Searches a recording as if it were a device.
 *
 * @example
 * const { optimumMs, runs } = replay(readResults("gemm-cache.json"), { strategy: "auto", budget: 50 });
 */
export function replay(recording: Recording, options: ReplayOptions = {}): Replay {
  requireKnownKeys("replay's options", options, [...SEARCH_KEYS, "runs", "noisy", "parallel"]);
  const { runs = 20, noisy = false, parallel = 1, target, patience } = options;
  requireCount("runs", runs);
  requireCount("parallel", parallel, MAX_PARALLEL);
  const unbounded = target === undefined && patience === undefined && options.strategy !== "exhaustive";
  const rules = {
    ...searchSettingsOf(options, unbounded ? { budget: [DEFAULT_BUDGET] } : {}, goalOf(options, recording.goal)),
    noisy,
    parallel,
  };
  const device = recordedSpace(recording);
  const [optimum] = paretoFront(recording.results, { ...rules.goal, objectives: rules.goal.objectives.slice(0, 1) });
  const costOf = (result: Result): number | null =>
    meets(result, rules.goal) ? outcomeOf(result, rules.goal).timeMs : null;
  requireMetrics(recording.results, rules.goal);
  if (!optimum) {
    const did = recording.results.some(isTimed) ? "keeps the limits" : "worked";
    throw new InputError(`none of its configurations ${did}, so there is nothing to find.`);
  }
  for (const [index, prior] of rules.priors.entries()) requireRelated(`${index + 1}`, prior, [recording]);
  const planned = runs * countWithin(rules.conditions, device.space.size);
  if (planned > MAX_EVALUATIONS) {
    throw new InputError(`${runs} runs may make ${planned} evaluations; the limit is ${MAX_EVALUATIONS}.`);
  }

  const started = performance.now();
  const searches = Array.from({ length: runs }, (_, run) => searchOnce(device, rules, (rules.seed + run) % 2 ** 32));
  const evaluations = searches.reduce((sum, { length }) => sum + length, 0);
  const column = <K extends keyof Step>(key: K): Step[K][][] => searches.map((steps) => steps.map((step) => step[key]));
  return {
    strategy: rules.strategyName,
    optimumMs: optimum.timeMs,
    ...(!isAboutTime(rules.goal) && {
      costs: { optimum: costOf(optimum)!, runs: column("result").map((results) => results.map(costOf)) },
    }),
    runs: column("timeMs"),
    ...(noisy && { seenMs: column("seenMs") }),
    ...(!isOnlyAboutTime(rules.goal) && {
      fronts: column("result").map((results) => paretoFront(results, rules.goal)),
    }),
    clocksMs: column("clockMs"),
    thinkingMs: (performance.now() - started) / Math.max(1, evaluations),
  };
}

/** Refuses a goal that names a metric which no result has, unless none worked at all. */
export function requireMetrics(results: readonly Result[], goal: Goal): void {
  const working = results.filter(isTimed);
  const absent = namesIn(goal).find((name) => working.every((result) => Number.isNaN(metricOf(result, name))));
  if (absent === undefined || working.length === 0) return;
  const known = new Set(["time", ...working.flatMap(({ metrics = {} }) => Object.keys(metrics))]);
  throw new InputError(`it has no metric ${absent}, only ${[...known].join(", ")}.`);
}

function searchOnce({ space, resultAt }: RecordedSpace, rules: Rules, seed: number): Step[] {
  const { conditions, priors, parallel, goal, penalty } = rules;
  const [random, noise] = [seededRandom(seed), seededRandom(~seed)];
  const steps: Step[] = [];
  let clockMs = 0;
  const stopper = new Stopper(conditions, space, { started: 0, now: () => clockMs, share: 1 });
  const timed = conditions.ms !== undefined;
  const search = new Search(rules.strategy, {
    space,
    random,
    budget: stopper.count,
    priors: priors.map((prior) => withinErrorLimit(prior, goal)),
    parallel,
    timed,
    aims: aimsOf(goal, penalty),
  });
  while (!stopper.reason) {
    const round: Point[] = search.askUpTo(Math.min(parallel, stopper.remaining));
    if (round.length === 0) break;
    // As on a device, a round compiles side by side and then runs one by one.
    clockMs += Math.max(...round.map((point) => resultAt(point).compileMs ?? 0));
    for (const point of round) {
      const result = resultAt(point);
      const { timeMs, samplesMs } = result;
      const single = rules.noisy && timeMs !== null && samplesMs.length > 0 ? noise.pick(samplesMs) : undefined;
      const seenMs = single ?? timeMs;
      const profiled = seenMs !== null && search.wantsCounters(point, seenMs);
      const seen = { ...result, counters: profiled ? result.counters : undefined };
      const told = single === undefined ? seen : { ...seen, ...timedOnce(result, single) };
      clockMs += runningMs(told);
      const [outcome, counts] = [outcomeOf(told, goal, penalty), meets(result, goal)];
      search.tell(point, outcome);
      steps.push({ timeMs: counts ? timeMs : null, seenMs: counts ? seenMs : null, clockMs, result });
      stopper.take(counts ? told : { timeMs: null }, counts ? outcome.timeMs : null);
      if (stopper.reason) break;
    }
  }
  return steps;
}

function timedOnce({ overheadsMs }: Result, timeMs: number): Partial<Result> {
  return { timeMs, samplesMs: [timeMs], overheadsMs: { ...overheadsMs, benchmark: timeMs } };
}
