// The problem of one task, as a composition that runs a batch of them. It can be tuned like any other.
import { InputError } from "../../errors/input-error.js";
import { placeholder } from "../../ops/engine/placeholder.js";
import { type Argument, i32, inout, input, isWritten } from "../../problem/arguments.js";
import type { Checks } from "../../problem/check.js";
import { bytesOf, MAX_BUFFER_BYTES, type TypedArray, viewOf } from "../../problem/elements.js";
import type { Host } from "../../problem/host.js";
import type { PlainArgument } from "../../problem/plain-argument.js";
import { planOf } from "../../problem/plan.js";
import { type Problem, sizeOfProblem } from "../../problem/problem.js";
import { functionConstraint } from "../../space/constraint.js";
import { type Configuration, parameter } from "../../space/parameter.js";
import type { Task } from "../run/options.js";
import type { RewrittenKernel } from "../run/sources.js";
import { widened } from "../run/widened.js";
import { MAX_TASKS, TASKS } from "./interleave.js";
import { GROUP, Lanes, laneName, MOVE, type Sweep, scalarsName } from "./lanes.js";
import { runInLockstep } from "./lockstep.js";
import { packed, taskBuffersOf, taskValuesOf } from "./tasks.js";

/** The arguments that say how many tasks a call has, and what their scalars are. */
export const COUNT: string = "tasks (count)";
export const VALUES: string = "tasks (scalars)";
const GROUPS = [256, 1024];
/** A kernel's parameters may take this much in all. */
const MAX_VALUE_BYTES = 4096;

export function sweepOf(problem: Problem, kernels: readonly RewrittenKernel[], tasks: readonly Task[]): Sweep {
  const plain = kernels.find(({ plan }) => !plan?.sweep);
  if (plain) throw new InputError(`${plain.name} is part of a sweep, so it needs a sweep annotation too.`);
  return { problem, kernels, buffers: taskBuffersOf(problem, kernels, tasks) };
}

/** The batch has room for just these tasks, which are its data. */
export function batchProblem(sweep: Sweep, tasks: readonly Task[]): Problem {
  const { problem, kernels, buffers } = sweep;
  const largest = Math.max(0, ...[...buffers.values()].map(({ data }) => data.byteLength));
  if (largest * tasks.length > MAX_BUFFER_BYTES)
    throw new InputError(`${tasks.length} tasks need a buffer of over 4 GiB. Tune on fewer.`);
  const widest = Math.min(MAX_TASKS, 2 ** Math.ceil(Math.log2(tasks.length)));
  const { arrays, values } = packed(problem, buffers, tasks, tasks.length, 0);
  const args: Record<string, Argument> = { ...problem.args, [COUNT]: i32(tasks.length), [VALUES]: input(values) };
  for (const [name, { access, type, data }] of buffers) {
    const room = placeholder("scratch", widest * data.byteLength);
    for (const side of [0, 1]) args[laneName(name, side)] = { ...room, type, data: viewOf(type, room.data) };
    // Each task's output begins as the problem's does, whatever the last batch left.
    if (access === "scratch") delete args[name];
    else args[name] = access === "input" ? input(arrays[name]!) : inout(arrays[name]!);
  }
  if (problem.host) args[laneName("spare", 0)] = placeholder("scratch", widest * largest);
  for (const { name, plan } of kernels)
    for (const position of plan!.sweep!.scalars)
      args[scalarsName(name, position)] = placeholder("scratch", widest * MAX_VALUE_BYTES);

  const narrowed = problem.parameters.map((each) =>
    each.name === TASKS
      ? parameter(
          TASKS,
          each.values.filter((width) => (width as number) <= widest),
        )
      : each,
  );
  const parameters = [...narrowed, parameter(GROUP, GROUPS)];
  const idle = functionConstraint(
    `the rule that ${GROUP} varies only where it matters`,
    parameters,
    (p) => p[TASKS] !== 1 || p[GROUP] === GROUPS[0],
  );
  // A group that cannot be made smaller needs the room, or it holds too few tasks to fill a sector.
  const firstGroup = GROUPS[Number(widest > 1 && kernels.some(({ plan }) => !plan!.sweep!.ignoresGroups))]!;
  const move = { file: new URL("move.cl", import.meta.url), entry: "move_tasks", language: problem.language };
  return {
    ...problem,
    ...{
      args,
      parameters,
      launch: undefined,
      arrange: undefined,
      reference: undefined,
      accuracy: undefined,
      work: undefined,
    },
    constraints: [...problem.constraints.map((each) => widened(each, parameters)), idle],
    kernels: { ...Object.fromEntries(kernels.map(({ name, description }) => [name, description])), [MOVE]: move },
    hostOnly: [...(problem.hostOnly ?? []), GROUP],
    defaults: { ...problem.defaults, [GROUP]: GROUPS[0]! },
    start: { ...problem.start, [TASKS]: Math.min(widest, problem.start![TASKS] as number), [GROUP]: firstGroup },
    size: { ...sizeOfProblem(problem), tasks: tasks.length },
    check: tolerancesOf(problem.check),
    // Results are stored under the host function's text, which must then include that of one task's.
    host: Object.assign((host: Host, p: Configuration) => runBatch(sweep, host, p), {
      toString: () => `sweep of ${problem.host}`,
    }),
  };
}

/** A range or a sum is about one task's buffer, and means nothing for a batch. */
function tolerancesOf({ absolute, relative, equalNaN, buffers = {} }: Checks): Checks {
  const own = Object.entries(buffers).map(([name, check]) => [name, tolerancesOf(check ?? {})] as const);
  return {
    absolute,
    relative,
    ...(equalNaN !== undefined && { equalNaN }),
    ...(own.length > 0 && { buffers: Object.fromEntries(own) }),
  };
}

/** While one set of tasks runs, a second queue takes the last set's results apart and interleaves the next set's data. */
async function runBatch(sweep: Sweep, host: Host, p: Configuration): Promise<void> {
  const count: number = Reflect.get(host.values, COUNT);
  const [tasks, scalars] = [await argumentsOfTasks(sweep, host, count, p), new Map<string, string>()];
  const sides = [0, 1].map((side) => new Lanes(sweep, host, p, side, scalars));
  const { width } = sides[0]!;
  const exchange = (direction: "in" | "out", set: number): void => {
    const moved = [...sweep.buffers].filter(([, { access }]) =>
      direction === "in" ? access !== "scratch" : isWritten(access),
    );
    for (const [name] of set < 0 || set * width >= count ? [] : moved)
      sides[set % 2]!.exchange(host.queue(1), direction, name, set * width, Math.min(width, count - set * width));
  };
  exchange("in", 0);
  for (let set = 0; set <= Math.ceil(count / width); set++) {
    host.barrier();
    exchange("out", set - 1);
    exchange("in", set + 1);
    await runInLockstep(sweep, sides[set % 2]!, tasks.slice(set * width, Math.min(count, (set + 1) * width)), p);
  }
}

async function argumentsOfTasks(
  { problem }: Sweep,
  host: Host,
  count: number,
  p: Configuration,
): Promise<PlainArgument[][]> {
  const [{ args }, names] = [planOf(problem, p), taskValuesOf(problem)];
  const bytes = names.size > 0 ? bytesOf((await host.read(VALUES)) as TypedArray) : new Uint8Array(0);
  let at = 0;
  return Array.from({ length: count }, () =>
    args.map((each) => {
      if (each.kind !== "value" || !names.has(each.name)) return each;
      at += each.packed.bytes.length;
      return { ...each, packed: { ...each.packed, bytes: [...bytes.subarray(at - each.packed.bytes.length, at)] } };
    }),
  );
}
