// Feeds any number of tasks to the problem of one batch.
import { InputError } from "../../errors/input-error.js";
import { requireKnownKeys } from "../../errors/known-keys.js";
import { isWritten } from "../../problem/arguments.js";
import { MAX_BUFFER_BYTES } from "../../problem/elements.js";
import { buffersOf, type Problem } from "../../problem/problem.js";
import { NothingToCheck, type Values } from "../../runtime/instance.js";
import { openTuner } from "../../runtime/node/open-tuner.js";
import type { Tuner } from "../../runtime/tuner.js";
import { type Configuration, describeConfiguration } from "../../space/parameter.js";
import { Space } from "../../space/space.js";
import { inDialectOf } from "../../tuning/dialect.js";
import type { Task } from "../run/options.js";
import { withChoices } from "../run/rewritten-problem.js";
import { batchProblem, COUNT, sweepOf, VALUES } from "./batch.js";
import { MAX_TASKS, TASKS } from "./interleave.js";
import type { Sweep } from "./lanes.js";
import type { SweepOptions, TaskResult } from "./options.js";
import { packed } from "./tasks.js";

/** Two sets, so that one can be interleaved while the other runs. */
const MAX_BATCH = 2 * MAX_TASKS;
/** The batch itself, the two sets and a spare. */
const COPIES = 4;
const DEFAULT_BYTES = 2 ** 30;
/** A count would take minutes where a batch takes seconds. */
const DEFAULT_BUDGET = "20s";

export async function* stream(
  given: Problem,
  tasks: Iterable<Task> | AsyncIterable<Task>,
  options: SweepOptions,
): AsyncGenerator<TaskResult> {
  const { device = given.run?.device ?? given.language, home, memory, configuration, ...tuning } = options;
  const { problem, kernels } = await withChoices(inDialectOf(device, given), {});
  const tuner = await openTuner(device, { home });
  const source = (async function* (): AsyncGenerator<Task> {
    for await (const task of tasks) yield Array.isArray(tasks) ? task : copyOf(task);
  })();
  try {
    const first = await take(source, 1);
    if (first.length === 0) return;
    const sweep = sweepOf(problem, kernels, first);
    let batch = [...first, ...(await take(source, batchSizeOf(sweep, tuner, memory) - 1))];
    const [size, whole] = [batch.length, batchProblem(sweep, batch)];
    const fixed = configuration && narrowed(configuration, whole);
    const kernel = tuner.kernel(whole, {
      retune: false,
      budget: DEFAULT_BUDGET,
      ...tuning,
      ...(fixed && { frozen: true, start: () => fixed, name: "given configuration" }),
    });
    const common = [...buffersOf(problem)].flatMap(([name, { data }]) =>
      sweep.buffers.has(name) ? [] : [[name, tuner.buffer(data)] as const],
    );
    let room = {};
    for (let done = 0; batch.length > 0; [done, batch] = [done + size, await take(source, size)]) {
      const { arrays, values } = packed(problem, sweep.buffers, batch, size, done, room);
      room = arrays;
      const all: Values = { ...Object.fromEntries(common), ...arrays, [VALUES]: values, [COUNT]: batch.length };
      if (done === 0) await kernel.tune(all).catch(ignoreIdleData);
      await kernel(all);
      if (fixed && describeConfiguration(kernel.choices()[0]!.configuration!) !== describeConfiguration(fixed))
        throw new Error(
          `${describeConfiguration(fixed)} fails on these tasks. Tuning with rewrite: { tasks } shows how.`,
        );
      const written = [...sweep.buffers].filter(([, { access }]) => isWritten(access));
      for (const index of batch.keys())
        yield Object.fromEntries(
          written.map(([name, { data }]) => [
            name,
            arrays[name]!.slice(index * data.length, (index + 1) * data.length),
          ]),
        );
    }
  } finally {
    await Promise.all([tuner.close(), source.return(undefined)]);
  }
}

async function take(source: AsyncIterator<Task>, count: number): Promise<Task[]> {
  const taken: Task[] = [];
  while (taken.length < count) {
    const { done, value } = await source.next();
    if (done) break;
    taken.push(value);
  }
  return taken;
}

/** A generator may fill the same array for each task. */
function copyOf(task: Task): Task {
  if (typeof task !== "object" || task === null) return task;
  const copy = (value: unknown): unknown =>
    ArrayBuffer.isView(value)
      ? Uint8Array.prototype.slice.call(value)
      : typeof value === "object"
        ? structuredClone(value)
        : value;
  return Object.fromEntries(Object.entries(task).map(([name, value]) => [name, copy(value)])) as Task;
}

/** A power of two, so that only the last batch has a set that is not full. */
function batchSizeOf(
  { buffers }: Sweep,
  { device: { limits } }: Tuner,
  memory: number = Math.min(DEFAULT_BYTES, limits!.memoryBytes / 8),
): number {
  const sizes = [...buffers.values()].map(({ data }) => data.byteLength);
  const each = COPIES * sizes.reduce((sum, bytes) => sum + bytes, 0);
  const fitting = Math.min(
    MAX_BATCH,
    memory / each,
    Math.min(MAX_BUFFER_BYTES, limits!.bufferBytes) / Math.max(...sizes),
  );
  return 2 ** Math.max(0, Math.floor(Math.log2(fitting)));
}

/** A width that the batch is too short for is narrowed to what it has. */
function narrowed(configuration: Configuration, problem: Problem): Configuration {
  requireKnownKeys("configuration", configuration, Object.keys(problem.defaults!));
  const given = { ...problem.defaults, ...configuration };
  const widths = problem.parameters.find(({ name }) => name === TASKS)!.values as number[];
  const start = { ...given, [TASKS]: Math.min(given[TASKS] as number, widths.at(-1)!) };
  if (!new Space(problem).pointOf(start))
    throw new InputError(`${describeConfiguration(given)} is not a configuration of this sweep.`);
  return start;
}

/** Tasks that change nothing cannot tell right from wrong, so the original serves until some do. */
function ignoreIdleData(error: unknown): void {
  if (!(error instanceof NothingToCheck)) throw error;
}
