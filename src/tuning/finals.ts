import { Failure } from "../devices/device.js";
import { digestOf } from "../files/digest.js";
import { isTied, TIE_MARGIN } from "../problem/best.js";
import { type Goal, isAboutTime, lossesOf, meets, ranked } from "../problem/goal.js";
import type { Result } from "../problem/result.js";
import { isSlower, median } from "../problem/statistics.js";
import type { Runner } from "../workers/crew.js";
import type { Workload } from "../workers/workload.js";
import type { Gauges } from "./gauges.js";
import { type Ledger, resultOf, type Trial } from "./ledger.js";

/** Where and for how long the finalists are compared. */
export interface Arena {
  /** Gives `use` one process on one device. It may call `use` again from the start, with another. */
  lend<T>(use: (runner: Runner) => Promise<T>): Promise<T>;
  readonly workload: Workload;
  readonly ledger: Ledger;
  readonly gauges: Gauges;
  readonly goal: Goal;
  /** After this long, only the least number of rounds is still run. */
  readonly allowanceMs: number;
  /** Whether the baseline wins a tie. */
  readonly prefersBaseline: boolean;
}

type Track = Arena & { readonly worker: Runner };

const MAX_ENTRANTS = 8;
/** How far behind the leader a candidate may seem, and still have a chance. The leader itself may have been lucky. */
const REACH = 1.3;
/** A winner that proves this much slower than a candidate that was left out has to meet it. */
const UPSET = 1.15;
const MIN_ROUNDS = 3;
/** Even a lone finalist runs this many, to show its spread. */
const WANTED_ROUNDS = 10;
const MAX_ROUNDS = 60;
const MAX_HEATS = 3;

/**
 * The lowest of many noisy times is partly luck, so the fastest few are measured again, in turns and in one process.
 * `baseline` runs with them, so that the gain is measured under the same conditions. Gives the trials, brought up to date.
 */
export async function runFinals(trials: readonly Trial[], baseline: Trial | undefined, arena: Arena): Promise<Trial[]> {
  const { goal, gauges, ledger } = arena;
  const working = contendersAmong(trials, goal);
  if (working.length === 0) return [...trials];
  const key = digestOf([
    ...working.map(({ candidate, result }) => [candidate.job.key, result.timestamp]),
    ...(isAboutTime(goal) ? [] : [goal]),
  ]);
  let outcomes = ledger.recallFinal(key);
  if (!outcomes) {
    const rival = baseline?.result.timeMs === null ? undefined : baseline;
    outcomes = await arena.lend((worker) => runHeats(working, rival, { ...arena, worker }));
    ledger.recordFinal(key, outcomes);
  }
  return trials.map(({ candidate, result }) => {
    const { configuration, reused, compileMs, counters, resources } = result;
    const outcome = outcomes[candidate.job.key];
    return {
      candidate,
      result: outcome
        ? gauges.complete({ ...outcome, configuration, reused, compileMs, counters, resources }, candidate)
        : result,
    };
  });
}

/** Those that keep the limits, the most promising first. */
function contendersAmong(trials: readonly Trial[], goal: Goal): Trial[] {
  const able = trials.filter(({ result }) => meets(result, goal));
  if (isAboutTime(goal)) return able.sort((a, b) => hopeOf(a) - hopeOf(b));
  return inOrder(able, ({ result }) => result, goal);
}

function inOrder(trials: readonly Trial[], latestOf: (trial: Trial) => Result, goal: Goal): Trial[] {
  const owners = new Map(trials.map((trial) => [latestOf(trial), trial]));
  return ranked([...owners.keys()], goal).map((result) => owners.get(result)!);
}

function timeOf({ result }: Trial): number {
  return result.timeMs!;
}

/** Noise only ever adds time, so among a few launches the fastest says as much as the median. */
function hopeOf(trial: Trial): number {
  return (timeOf(trial) + Math.min(...trial.result.samplesMs)) / 2;
}

async function runHeats(
  working: readonly Trial[],
  baseline: Trial | undefined,
  arena: Track,
): Promise<Record<string, Result>> {
  const outcomes: Record<string, Result> = {};
  const outcomeOf = ({ candidate }: Trial): Result | undefined => outcomes[candidate.job.key];
  let leader: Trial | undefined;
  for (let heat = 0; heat < MAX_HEATS || !leader; heat++) {
    const waiting = working.filter((trial) => !outcomeOf(trial));
    if (waiting.length === 0 && leader) break;
    // Another heat is due if the leader failed, or has proved slower than candidates that were left out.
    const challengers = challengersOf(waiting, leader && outcomeOf(leader), arena.goal);
    if (challengers.length === 0) break;
    const holders = [leader, baseline].filter(
      (trial) => trial && !hasFallen(trial, outcomeOf(trial), arena.goal),
    ) as Trial[];
    const entrants = new Set([...holders, ...challengers.slice(0, MAX_ENTRANTS)]);
    for (const [key, outcome] of Object.entries(outcomes)) outcomes[key] = { ...outcome, finalist: undefined };
    for (const [{ candidate }, result] of await race(entrants, baseline, arena)) outcomes[candidate.job.key] = result;
    const finalists = [...entrants].filter((trial) => outcomeOf(trial)!.finalist);
    [leader] = inOrder(finalists, (trial) => outcomeOf(trial)!, arena.goal);
  }
  return outcomes;
}

/** Whether a heat has shown it to fail, or to miss a limit that it seemed to keep. */
function hasFallen({ result }: Trial, outcome: Result | undefined, goal: Goal): boolean {
  return outcome !== undefined && (outcome.timeMs === null || (meets(result, goal) && !meets(outcome, goal)));
}

function challengersOf(waiting: readonly Trial[], leading: Result | undefined, goal: Goal): readonly Trial[] {
  if (!isAboutTime(goal)) {
    const lossOf = (result: Result): number => lossesOf(result, goal)[0]!;
    return waiting.filter(
      ({ result }) => !leading || lossOf(result) + (UPSET - 1) * Math.abs(lossOf(result)) < lossOf(leading),
    );
  }
  if (leading) return waiting.filter((trial) => timeOf(trial) * UPSET < leading.timeMs!);
  return waiting.filter((trial) => hopeOf(trial) <= REACH * hopeOf(waiting[0]!));
}

/** Times the entrants in turns, dropping each once it is clearly slower than the leader, if time is the objective. */
async function race(
  entrants: ReadonlySet<Trial>,
  baseline: Trial | undefined,
  arena: Track,
): Promise<Map<Trial, Result>> {
  const { worker, workload, ledger, gauges, goal } = arena;
  const results = new Map<Trial, Result>();
  const running = new Map([...entrants].map((trial) => [trial, [] as number[]]));
  const attempt = async (trial: Trial, action: () => Promise<unknown>): Promise<void> => {
    try {
      await action();
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      const { reused: _, ...failed } = ledger.record(trial.candidate, error, { compileMs: trial.result.compileMs });
      results.set(trial, failed);
      running.delete(trial);
    }
  };
  const dropped = new Map<Trial, number[]>();
  let ends = Infinity;
  for (let round = 1; running.size > 0; round++) {
    // The order turns, so that no entrant always follows the same one.
    const order = [...running];
    order.push(...order.splice(0, round % order.length));
    for (const [trial, samples] of order) {
      await attempt(trial, async () => samples.push(...(await worker.time(trial.candidate.job, workload, 1))));
    }
    // The first round also builds and checks.
    if (round === 1) ends = performance.now() + arena.allowanceMs;
    if (round < MIN_ROUNDS) continue;
    // The baseline may be the fastest and yet miss a limit.
    const able = [...running].flatMap(([{ result }, samples]) => (meets(result, goal) ? [samples] : []));
    const [fastest] = able.sort((a, b) => median(a) - median(b));
    for (const [trial, samples] of fastest && isAboutTime(goal) ? running : []) {
      const margin = TIE_MARGIN + 0.4 / round;
      if (!isSlower(samples, fastest!, margin) || (trial === baseline && round < 2 * MIN_ROUNDS)) continue;
      dropped.set(trial, samples);
      running.delete(trial);
    }
    if (round >= (running.size > 1 ? MAX_ROUNDS : WANTED_ROUNDS) || performance.now() > ends) break;
  }
  const isFavoured = arena.prefersBaseline && isAboutTime(goal) && baseline && meets(baseline.result, goal);
  const own = isFavoured && running.get(baseline);
  if (own && [...running.values()].every((samples) => isTied(own, samples)))
    for (const [trial, samples] of running)
      if (trial !== baseline && running.delete(trial)) dropped.set(trial, samples);
  // A kernel that was right once may not be right again, or as near: it may keep state, or have a race.
  const errors = new Map<Trial, number | undefined>();
  for (const trial of [...running.keys()]) {
    await attempt(trial, async () => errors.set(trial, (await worker.check(trial.candidate.job, workload))!.error));
  }
  for (const [trial, samples] of [...dropped, ...running]) {
    const { metrics: earlier } = trial.result;
    const error = errors.get(trial);
    const metrics = error === undefined ? earlier : { ...earlier, error: Math.max(error, earlier!.error!) };
    const result = gauges.complete({ ...resultOf(trial.candidate, { samplesMs: samples }), metrics }, trial.candidate);
    results.set(trial, running.has(trial) && meets(result, goal) ? { ...result, finalist: true } : result);
  }
  const hasWinner = [...results.values()].some(({ finalist }) => finalist);
  return hasWinner || dropped.size === 0
    ? results
    : new Map([...results, ...(await race(new Set(dropped.keys()), baseline, arena))]);
}
