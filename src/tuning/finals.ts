import { Failure } from "../devices/device.js";
import { digestOf } from "../files/digest.js";
import { TIE_MARGIN } from "../problem/best.js";
import type { Result } from "../problem/result.js";
import { isSlower, median } from "../problem/statistics.js";
import type { Worker } from "../workers/worker.js";
import type { Workload } from "../workers/workload.js";
import { type Ledger, resultOf, type Trial } from "./ledger.js";

/** Where and for how long the finalists are compared. */
export interface Arena {
  readonly worker: Worker;
  readonly workload: Workload;
  readonly ledger: Ledger;
  /** After this long, only the least number of rounds is still run. */
  readonly allowanceMs: number;
}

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
  const working = trials.filter(({ result }) => result.timeMs !== null).sort((a, b) => hopeOf(a) - hopeOf(b));
  if (working.length === 0) return [...trials];
  const key = digestOf(working.map(({ candidate, result }) => [candidate.job.key, result.timestamp]));
  let outcomes = arena.ledger.recallFinal(key);
  if (!outcomes) {
    outcomes = await runHeats(working, baseline && working.includes(baseline) ? baseline : undefined, arena);
    arena.ledger.recordFinal(key, outcomes);
  }
  return trials.map(({ candidate, result }) => {
    const { configuration, reused, compileMs, counters, resources } = result;
    const outcome = outcomes[candidate.job.key];
    return {
      candidate,
      result: outcome ? { ...outcome, configuration, reused, compileMs, counters, resources } : result,
    };
  });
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
  arena: Arena,
): Promise<Record<string, Result>> {
  const outcomes: Record<string, Result> = {};
  const outcomeOf = ({ candidate }: Trial): Result | undefined => outcomes[candidate.job.key];
  await arena.worker.renew();
  let leader: Trial | undefined;
  for (let heat = 0; heat < MAX_HEATS || !leader; heat++) {
    const waiting = working.filter((trial) => !outcomeOf(trial));
    if (waiting.length === 0 && leader) break;
    // Another heat is due if the leader failed, or has proved slower than candidates that were left out.
    const challengers = leader
      ? waiting.filter((trial) => timeOf(trial) * UPSET < outcomeOf(leader!)!.timeMs!)
      : waiting.filter((trial) => hopeOf(trial) <= REACH * hopeOf(waiting[0]!));
    if (challengers.length === 0) break;
    const holders = [leader, baseline].filter((trial) => trial && outcomeOf(trial)?.timeMs !== null) as Trial[];
    const entrants = new Set([...holders, ...challengers.slice(0, MAX_ENTRANTS)]);
    for (const [key, outcome] of Object.entries(outcomes)) outcomes[key] = { ...outcome, finalist: undefined };
    for (const [{ candidate }, result] of await race(entrants, baseline, arena)) outcomes[candidate.job.key] = result;
    const finalists = [...entrants].filter((trial) => outcomeOf(trial)!.finalist);
    leader = finalists.sort((a, b) => outcomeOf(a)!.timeMs! - outcomeOf(b)!.timeMs!)[0];
  }
  return outcomes;
}

/** Times the entrants in turns, dropping each once it is clearly slower than the leader. */
async function race(
  entrants: ReadonlySet<Trial>,
  baseline: Trial | undefined,
  arena: Arena,
): Promise<Map<Trial, Result>> {
  const { worker, workload, ledger } = arena;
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
    const fastest = [...running.values()].sort((a, b) => median(a) - median(b))[0]!;
    for (const [trial, samples] of running) {
      const margin = TIE_MARGIN + 0.4 / round;
      if (!isSlower(samples, fastest, margin) || (trial === baseline && round < 2 * MIN_ROUNDS)) continue;
      dropped.set(trial, samples);
      running.delete(trial);
    }
    if (round >= (running.size > 1 ? MAX_ROUNDS : WANTED_ROUNDS) || performance.now() > ends) break;
  }
  // A kernel that was right once may not be right again: it may keep state, or have a race.
  for (const trial of [...running.keys()]) await attempt(trial, () => worker.check(trial.candidate.job, workload));
  if (running.size === 0 && dropped.size > 0) {
    return new Map([...results, ...(await race(new Set(dropped.keys()), baseline, arena))]);
  }
  for (const [trial, samples] of dropped) results.set(trial, resultOf(trial.candidate, samples));
  for (const [trial, samples] of running) results.set(trial, { ...resultOf(trial.candidate, samples), finalist: true });
  return results;
}
