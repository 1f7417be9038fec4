// Runs a host function once for each task, all at the same time. Steps that several ask for alike are taken together,
// and a task that is done, or wants something else, sits a step out. So each task gets just what it would have alone.
import { conductorOf } from "../../devices/conductor.js";
import type { Performance, Step } from "../../devices/steps.js";
import { resolve } from "../../problem/arguments.js";
import type { PlainArgument } from "../../problem/plain-argument.js";
import type { Problem } from "../../problem/problem.js";
import type { Configuration } from "../../space/parameter.js";
import { passedIn } from "../run/sources.js";
import type { Lanes, Sweep } from "./lanes.js";

/** What a task has asked for since its last read. */
interface Stretch {
  readonly task: number;
  readonly steps: Step[];
  readonly done: (performance: Performance) => void;
}

/** `tasks` has the arguments of each. */
export async function runInLockstep(
  sweep: Sweep,
  lanes: Lanes,
  tasks: readonly (readonly PlainArgument[])[],
  p: Configuration,
): Promise<void> {
  const conduct = conductorOf(asComposition(sweep.problem, p), p)!;
  const waiting: Stretch[] = [];
  let [running, wake] = [tasks.length, (): void => {}];
  const faults: unknown[] = [];
  for (const [task, args] of tasks.entries()) {
    const stage = (steps: readonly Step[]): Promise<Performance> =>
      new Promise((done) => {
        waiting.push({ task, steps: steps.filter(({ kind }) => kind !== "barrier"), done });
        wake();
      });
    void conduct(stage, args)
      .catch((error: unknown) => faults.push(error))
      .finally(() => {
        running--;
        wake();
      });
  }
  while (running > 0 && faults.length === 0) {
    if (waiting.length >= running) await takeTogether(sweep, lanes, waiting.splice(0));
    else await new Promise<void>((woken) => (wake = woken));
  }
  if (faults.length > 0) throw faults[0];
}

function asComposition(problem: Problem, p: Configuration): Problem {
  const { host, launch, args, kernel } = problem;
  const single: Problem["host"] = (each) => each.launch(kernel.entry, Object.keys(args), resolve(launch, p));
  return { ...problem, arrange: undefined, host: host ?? single };
}

async function takeTogether(sweep: Sweep, lanes: Lanes, stretches: readonly Stretch[]): Promise<void> {
  const next = stretches.map(() => 0);
  const headOf = (index: number): Step | undefined => stretches[index]!.steps[next[index]!];
  for (let lead = 0; lead < stretches.length; ) {
    const step = headOf(lead);
    if (!step || step.kind === "read") {
      lead++;
      continue;
    }
    const alike = [...stretches.keys()].filter((index) => isAlike(sweep, step, headOf(index)));
    lanes.perform(
      alike.map((index) => stretches[index]!.task),
      alike.map((index) => headOf(index)!),
    );
    for (const index of alike) next[index]!++;
  }
  const reads = new Map<string, (task: number) => Uint8Array>();
  for (const { task, steps, done } of stretches) {
    const last = steps.at(-1);
    const key = last?.kind === "read" ? `${last.bytes} ${last.name}` : undefined;
    if (last?.kind === "read" && !reads.has(key!)) reads.set(key!, await lanes.read(last.name, last.bytes));
    done({ ms: 0, bytes: key === undefined ? undefined : reads.get(key)!(task) });
  }
}

function isAlike({ problem, kernels }: Sweep, a: Step, b: Step | undefined): boolean {
  if (a.kind === "write" && b?.kind === "write")
    return a.name === b.name && a.offset === b.offset && a.bytes.length === b.bytes.length;
  if (a.kind !== "launch" || b?.kind !== "launch")
    return a.kind === "copy" && b?.kind === "copy" && JSON.stringify(a) === JSON.stringify(b);
  const [passed, { scalars }] = [passedIn(problem, a.args), kernels[a.kernel]!.plan!.sweep!];
  const isSame = (mine: PlainArgument, index: number): boolean => {
    const theirs = b.args[index]!;
    if (mine.kind === "value" && theirs.kind === "value")
      return scalars.includes(passed.indexOf(mine)) || isEqual(mine.packed.bytes, theirs.packed.bytes);
    return mine.kind === "local"
      ? theirs.kind === "local" && mine.bytes === theirs.bytes
      : theirs.kind === mine.kind && mine.name === theirs.name;
  };
  const isSameGrid = isEqual(a.grid?.threads, b.grid?.threads) && isEqual(a.grid?.group, b.grid?.group);
  return a.kernel === b.kernel && isSameGrid && a.args.length === b.args.length && a.args.every(isSame);
}

function isEqual(a: readonly number[] = [], b: readonly number[] = []): boolean {
  return a.length === b.length && a.every((each, index) => each === b[index]);
}
